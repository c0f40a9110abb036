export const ACCOUNT_ADVICE = "Create an account with bin/add-user.sh on the controller's machine.";

export const CREDENTIALS_ADVICE =
  `${ACCOUNT_ADVICE} ` + 'The CLI gives it with --user and --password, and a slave in its host.xml.';
