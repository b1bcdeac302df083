export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

/** Spells out control characters, which would end a line of a diagram or steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[^\t\P{Cc}]|[\u2028\u2029]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
