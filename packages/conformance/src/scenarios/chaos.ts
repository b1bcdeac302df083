import { vi } from 'vitest'
import { runChaos } from '../chaos/run.ts'
import type { Context } from './context.ts'

export function chaos({ it }: Context): void {
  it('chaos: every resource closes once, in order and not while in use', async (app) => {
    // Some servers print each stream that fails.
    using _ = vi.spyOn(console, 'error').mockImplementation(() => {})
    await runChaos(app, 400, 1)
  })
}
