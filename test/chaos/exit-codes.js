export const EXIT = { passed: 0, violated: 1, refused: 2, vacuous: 3, interrupted: 130 };
