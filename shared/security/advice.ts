export const ACCOUNT_ADVICE = "Create an account with bin/add-user.sh on the controller's machine.";

export const CREDENTIALS_ADVICE =
  `${ACCOUNT_ADVICE} ` + 'The CLI gives it with --user and --password, and a slave in its host.xml.';

export const NO_REALM_ADVICE =
  'This management interface names no realm, so it has no accounts and admits only the CLI and slaves of ' +
  'local users. Give it a realm in host.xml, or start the controller with --allow-anonymous to admit anyone.';

export const ANONYMOUS_ADVICE =
  'This management interface has no accounts, and admits anyone who asks anonymously. ' +
  'Run the CLI without --user, and start a slave with --allow-anonymous.';
