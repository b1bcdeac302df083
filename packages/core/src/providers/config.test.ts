// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config templates are plain strings
import { inspect } from 'node:util'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { refusal } from '../fixtures/support.ts'
import { config, createContainer, factory, optional } from '../index.ts'

const read = (tree, path) => createContainer({ config: tree }).get(config(path))

describe('config', () => {
  it('follows dotted paths, through arrays too', () => {
    const tree = { db: { hosts: ['a', 'b'] } }
    expect(read(tree, 'db.hosts.1')).toBe('b')
    expect(read(tree, 'db')).toBe(tree.db)
  })

  it('prefers a literal key, takes null as a value, and finds no inherited name', () => {
    const tree = { 'a.b': 'literal', a: { b: 'nested', 'c.d': 1 }, nothing: null, unset: undefined }
    expect([read(tree, 'a.b'), read(tree, 'a.c.d'), read(tree, 'nothing')]).toEqual(['literal', 1, null])
    for (const path of ['constructor', '__proto__', 'a.toString', 'a.b.length', 'nothing.x', 'unset', '.']) {
      refusal('MISSING_CONFIG', () => read(tree, path))
    }
  })

  it('fills templates in, and leaves what the values contain as text', () => {
    const tree = { db: { host: 'h', password: '${db.host}$&' }, port: 5 }
    expect(read(tree, '${db.password}@${ db.host }:${port}')).toBe('${db.host}$&@h:5')
  })

  it('checks paths and templates at creation, suggests a near miss, and prints no value', () => {
    const injectables = [factory((url) => url, { as: 'url', deps: [config('x://${db.passwrd}')] })]
    const error = refusal('MISSING_CONFIG', () =>
      createContainer({ injectables, config: { db: { password: 'hunter2' } } }),
    )
    expect(error.message).toContain('Did you mean db.password?')
    expect(inspect(error, { showHidden: true })).not.toContain('hunter2')
  })

  it('can be optional', () => {
    const container = createContainer({ config: { port: 0 } })
    expect([
      container.get(optional(config('port'), 80)),
      container.get(optional(config('host'), 'any')),
    ]).toEqual([0, 'any'])
    expect([container.has(config('port')), container.has(config('host'))]).toEqual([true, false])
  })
})

describe('configSchema', () => {
  const configSchema = z.object({
    port: z.coerce.number(),
    db: z.object({ url: z.url(), size: z.number().default(5) }),
  })

  it('gives services the output of the schema, in a child too', () => {
    const container = createContainer({ configSchema, config: { port: '80', db: { url: 'pg://h' } } })
    expect(container.get(config('${port}/${db.size}'))).toBe('80/5')
    expect(container.child({ config: { port: '81' } }).get(config('port'))).toBe(81)
    refusal('INVALID_CONFIG', () => container.child({ config: { port: 'x' } }))
  })

  it('reports every issue with its path', () => {
    const { problems } = refusal('INVALID_CONFIG', () =>
      createContainer({ configSchema, config: { port: 'x', db: { url: '' } } }),
    )
    expect(problems.map(({ message }) => message.match(/'(.*?)'/)[1])).toEqual(['port', 'db.url'])
  })

  it('hides a value that the schema quotes', () => {
    const quoting = z.object({
      key: z.number({ error: ({ input }) => `got ${input}, or ${JSON.stringify(input)}` }),
    })
    const { message } = refusal('INVALID_CONFIG', () =>
      createContainer({ configSchema: quoting, config: { key: 's3"c(ret' } }),
    )
    expect(message).toBe("The config is invalid at 'key': got (hidden), or (hidden)")
  })

  it('refuses an async schema', () => {
    refusal('INVALID_CONFIG', () => createContainer({ configSchema: z.object({}).refine(async () => true) }))
  })
})
