const SECRET_WORD =
  /(password|passwd|passphrase|passcode|secret|token|credential|cookie|authorization|apikey|privatekey|accesskey|sessionid)s?$|^(pass|pwd|auth|jwt|bearer|otp|pin|cvv|sid|sig|signature)$/;
const SECRET_PAIR =
  /\b((api|private|access|signing|encryption|master|license|account|app|auth|session) keys?|session id)\b/;

/** `tokenCount` and `passwordPolicy` say something about a secret, and hold none. */
const ABOUT_A_SECRET =
  /^(max|min|num|is|has) | (count|length|size|limit|type|kind|name|url|uri|endpoint|path|file|dir|ttl|timeout|at|expiry|policy|provider|method|mode|scheme|enabled|required|index)$/;

/** Whether a property, header, flag or variable of this name holds a secret, however its words are joined. */
export function namesSecret(name: string): boolean {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean);
  const phrase = words.join(' ');
  return (words.some((word) => SECRET_WORD.test(word)) || SECRET_PAIR.test(phrase)) && !ABOUT_A_SECRET.test(phrase);
}
