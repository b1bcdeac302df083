/**
 * Reports something that works, but may not be what was meant. It goes through Node's warnings, so
 * `--disable-warning=CODE` silences it. Each caller sees to it that a warning isn't repeated.
 */
export function warn(code: string, message: string): void {
  if (typeof globalThis.process?.emitWarning === 'function')
    process.emitWarning(message, 'WireupWarning', code)
  else console.warn(`[${code}] WireupWarning: ${message}`)
}
