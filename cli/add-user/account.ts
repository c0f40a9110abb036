import { Refusal } from '../../shared/errors.ts';

export interface Account {
  readonly user: string;
  readonly password: string;
}

const LONGEST_USER = 255;

export function checkUser(user: string): void {
  if (user === '') throw new Refusal('The user name is empty.');
  if (user.length > LONGEST_USER) throw new Refusal(`A user name may have ${LONGEST_USER} characters.`);
  if (user === '$local') throw new Refusal('$local is the name of users without an account. Choose another.');
  // HTTP clients split USER:PASSWORD at the first colon.
  if (/[:\p{Cc}]|^\s|\s$/u.test(user)) {
    throw new Refusal(
      `${JSON.stringify(user)} cannot be a user name: it has a colon, a control character or a space at one end.`,
    );
  }
}

export function checkPassword(password: string): void {
  if (password === '') throw new Refusal('The password is empty.');
}
