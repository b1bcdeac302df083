import { warn } from './warn.ts'
import { type Problem, refuse } from './wireup-error.ts'

/**
 * The one way to say that the wiring works, yet may not be what was meant. A container shares its own with its
 * children, so that nothing is said twice.
 */
export class WiringWarnings {
  private readonly strict: boolean
  private readonly given = new Set<string>()

  constructor(strict: boolean) {
    this.strict = strict
  }

  /** Warns, once. Under `strict` it is a problem: it joins the `problems` that the caller refuses, or is thrown. */
  raise(doubt: Problem, problems?: Problem[]): void {
    const { code, message, at } = doubt
    if (this.strict) {
      if (!problems) refuse([doubt])
      else if (!problems.some((each) => each.message === message && each.at === at)) problems.push(doubt)
      return
    }
    const text = at ? `${message}\n  Source: ${at}` : message
    if (this.given.has(text)) return
    this.given.add(text)
    warn(code, text)
  }
}
