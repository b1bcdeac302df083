import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { createContainer, factory, fromCallback } from '../index.ts'

function setUp(lend) {
  const onError = vi.fn()
  const container = createContainer({
    onError,
    injectables: [factory(() => fromCallback(lend), { as: 'tx', lifetime: 'scoped' })],
  })
  const run = (work = () => {}) => container.scope(async (scope) => work(await scope.getAsync('tx')))
  return { run, onError }
}

function library(log, commit = () => {}) {
  return async (use) => {
    await setImmediate()
    try {
      await use('the transaction')
    } catch (error) {
      log.push(`rollback: ${error.code ?? error.message}`)
      throw error
    }
    await setImmediate()
    commit()
    log.push('commit')
  }
}

const fail = (message) => () => {
  throw new Error(message)
}
const misuse = (text) => ({ code: 'INVALID_GENERATOR', message: expect.stringContaining(text) })

describe('fromCallback', () => {
  it('keeps the callback open for the scope, and waits for the commit or the rollback', async () => {
    const log = []
    const { run, onError } = setUp(library(log))
    await run((tx) => log.push(tx))
    await expect(run(fail('no'))).rejects.toThrow('no')
    expect(log).toEqual(['the transaction', 'commit', 'rollback: no'])
    expect(onError).not.toHaveBeenCalled()
  })

  it("passes on the library's own error, when it begins and when it commits", async () => {
    await expect(setUp(fail('thrown')).run()).rejects.toThrow('thrown')
    await expect(setUp(async () => fail('no connection')()).run()).rejects.toThrow('no connection')
    await expect(setUp(library([], fail('deferred key'))).run()).rejects.toThrow('deferred key')
  })

  it('fails if the library gave up while the work was running', async () => {
    const lost = Promise.withResolvers()
    const { run } = setUp((use) => Promise.race([use('tx'), lost.promise]))
    await expect(run(() => setImmediate(lost.reject(new Error('timed out'))))).rejects.toThrow('timed out')
  })

  it.each([
    ['swallows it', () => {}, []],
    ['wraps it', (cause) => Promise.reject(new Error('wrapped', { cause })), []],
    ['fails to roll back', fail('connection lost'), ['connection lost']],
  ])("keeps the work's error if the library %s", async (_, handle, reported) => {
    const { run, onError } = setUp((use) => use('tx').catch(handle))
    await expect(run(fail('no'))).rejects.toThrow('no')
    expect(onError.mock.calls.map(([{ message }]) => message)).toEqual(reported)
  })

  it('refuses a library that never calls back, or whose promise was not returned', async () => {
    const work = vi.fn()
    await expect(setUp(async () => {}).run(work)).rejects.toMatchObject(misuse('without calling'))
    await expect(setUp((use) => void use('tx')).run(work)).rejects.toMatchObject(misuse('did not wait'))
    let forgotten = Promise.resolve()
    const { run } = setUp((use) => {
      forgotten = library([])(use)
    })
    await expect(run(work)).rejects.toMatchObject(misuse('without calling'))
    // The library gets its connection back.
    await forgotten
    expect(work).not.toHaveBeenCalled()
    await expect(setUp('db').run()).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })

  it('refuses a retry, which would commit a transaction that holds none of the work', async () => {
    const log = []
    const attempt = library(log, vi.fn().mockImplementationOnce(fail('could not serialize')))
    const { run } = setUp((use) => attempt(use).catch(() => attempt(use).catch(() => {})))
    await expect(run()).rejects.toMatchObject(misuse('a second time'))
    await expect(run(fail('no'))).rejects.toThrow('no')
    await setImmediate()
    expect(log).toEqual(['rollback: INVALID_GENERATOR', 'rollback: no', 'rollback: INVALID_GENERATOR'])
  })

  it('rolls back when it is stopped', async () => {
    const log = []
    for await (const _ of fromCallback((use) => use('tx').catch(() => log.push('rollback')))) break
    expect(log).toEqual(['rollback'])
  })
})
