import { vi } from 'vitest'
import { modelChecks } from '../model/checks.ts'
import { requestsOn } from '../model/stages.ts'
import type { Context } from './context.ts'

/** The model of the verdict, in `../model`. */
export function verdict({ itAlone, driver }: Context): void {
  if (!('serve' in driver)) return
  // The drivers share most of the engine, so each draws scenarios of its own.
  const seed = [...driver.name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0)
  for (const [name, check] of modelChecks(requestsOn(driver), 30, seed)) {
    itAlone(`the verdict: ${name}`, async () => {
      // Some servers print the error of a handler that answers after its timeout has.
      using _ = vi.spyOn(console, 'error').mockImplementation(() => {})
      await check()
    })
  }
}
