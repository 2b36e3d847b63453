/** The commit of every release, oldest first. To hold one more to the promise, add its full hash. */
export const RELEASES = [
  '502c37c7c46915c2a3e6e0a82bfdb88def0cbcd0', // 0.1.0
];
