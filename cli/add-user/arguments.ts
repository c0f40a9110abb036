import { Refusal } from '../../shared/errors.ts';

const SETTINGS = {
  user: ['-u', '--user'],
  password: ['-p', '--password'],
  groups: ['-g', '--group'],
  realm: ['-r', '--realm'],
  usersFile: ['-up', '--user-properties'],
  groupsFile: ['-gp', '--group-properties'],
  host: ['--host'],
  master: ['--master'],
  config: ['-dc', '-Djboss.domain.config.dir'],
  base: ['-Djboss.domain.base.dir'],
  serverConfig: ['-sc', '-Djboss.server.config.dir'],
  serverBase: ['-Djboss.server.base.dir'],
};

const SWITCHES = {
  help: ['-h', '--help'],
  application: ['-a'],
  silent: ['-s', '--silent'],
  enable: ['-e', '--enable'],
  disable: ['-d', '--disable'],
  displaySecret: ['-ds', '--display-secret'],
  confirm: ['-cw', '--confirm-warning'],
};

type Given = { -readonly [Name in keyof typeof SETTINGS]?: string } & {
  -readonly [Name in keyof typeof SWITCHES]?: true;
};

export type Arguments = Readonly<Given>;

export function parseArguments(words: readonly string[]): Arguments {
  const given: Given = {};
  const plain: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const name = nameOf(SWITCHES, word);
    if (name === 'help') return { help: true };
    if (name) given[name] = true;
    else if (word.startsWith('-')) Object.assign(given, takeOption(word, rest));
    else plain.push(word);
  }
  given.user ??= plain.shift();
  given.password ??= plain.shift();
  if (plain.length > 0) {
    throw new Refusal('There is more than a user and a password. Quote a password that has spaces in it.');
  }
  refuseClashes(given);
  return given;
}

function takeOption(word: string, rest: string[]): Given {
  const [name = '', attached] = word.split(/=(.*)/s);
  const setting = nameOf(SETTINGS, name);
  if (!setting) {
    throw new Refusal(
      `There is no option ${name}: see --help. Put -p before a password that begins with a dash.`,
    );
  }
  const value = attached ?? rest.shift();
  if (value === undefined || (value === '' && setting !== 'groups')) {
    throw new Refusal(`${name} needs a value: see --help.`);
  }
  return { [setting]: value };
}

function nameOf<Name extends string>(table: Record<Name, string[]>, word: string): Name | undefined {
  return (Object.keys(table) as Name[]).find((name) => table[name].includes(word));
}

function refuseClashes(given: Arguments): void {
  const { host, user, password, groups, application, disable, enable, realm } = given;
  if (enable && disable) throw new Refusal('Give --enable or --disable, not both.');
  if (given.groupsFile && !given.usersFile) throw new Refusal('-gp needs -up too.');
  if (realm && /[$\p{Cc}]/u.test(realm)) throw new Refusal("A realm's name has no $ or control character.");
  if (groups && /\p{Cc}/u.test(groups)) throw new Refusal("A group's name has no control character.");
  if (host && [user, password, groups, application, disable, enable].some((each) => each !== undefined)) {
    throw new Refusal(
      '--host chooses the password and the group. Leave out the user, -p, -g, -a, -d and -e.',
    );
  }
}
