import postgres3 from 'postgres3'
import { expect, it, onTestFinished, vi } from 'vitest'
import { transaction } from './postgres.ts'

it('warns of a version whose begin does not hear of a closed connection', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const beginWith = (source) => {
    const begin = Object.assign(() => Promise.reject(new Error('No server.')), { toString: () => source })
    return expect(transaction(Object.assign(() => {}, { begin, end() {} })).next()).rejects.toThrow(
      'No server.',
    )
  }
  const source = String(postgres3().begin)
  await beginWith(source)
  expect(warn).not.toHaveBeenCalled()
  await beginWith(source.replaceAll('onclose', ''))
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining('postgres.js'), 'WireupWarning', 'UNGUARDED_TRANSACTION'],
  ])
})
