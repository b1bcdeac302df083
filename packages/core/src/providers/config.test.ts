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

describe('the whole config', () => {
  it('is the empty path, after the schema', () => {
    const configSchema = z.object({ port: z.coerce.number() })
    expect(createContainer({ configSchema, config: { port: '80' } }).get(config(''))).toEqual({ port: 80 })
    refusal('MISSING_CONFIG', () => read({ port: 80 }, 'x${}'))
  })

  it('follows an override of any path, and can be overridden itself', () => {
    const server = factory((env) => env, { as: 'env', deps: [config('')] })
    const container = createContainer({ injectables: [server], config: { db: { url: 'a' }, port: 1 } })
    expect(container.override(config('db.url'), 'b', () => container.get('env'))).toEqual({
      db: { url: 'b' },
      port: 1,
    })
    expect(container.override(config(''), { port: 2 }, () => container.get(config('port')))).toBe(2)
    expect(container.child({ config: { port: 3 } }).get(config(''))).toEqual({ db: { url: 'a' }, port: 3 })
  })
})

describe('settings that are an instance of a class', () => {
  class Db {
    host = 'localhost'
    port = 5432
    #password = 'secret'
    get url() {
      return `pg://${this.host}:${this.port}`
    }
    get password() {
      return this.#password
    }
    get required() {
      throw new Error('Set DB_NAME')
    }
    describe() {}
  }
  class Replica extends Db {}

  it('has its getters as values, and not its methods', () => {
    expect([read(new Replica(), 'url'), read({ db: new Db() }, 'db.password')]).toEqual([
      'pg://localhost:5432',
      'secret',
    ])
    for (const path of ['describe', 'constructor', '__proto__'])
      refusal('MISSING_CONFIG', () => read(new Db(), path))
    expect(refusal('MISSING_CONFIG', () => read({ db: new Db() }, 'db.ulr.x')).message).not.toContain(
      'DB_NAME',
    )
    expect(refusal('MISSING_CONFIG', () => read({ db: new Db() }, 'db.pasword')).message).toContain(
      'db.password?',
    )
    expect(() => read(new Db(), 'required')).toThrow('Set DB_NAME')
  })

  it.each([
    ['', (db) => db],
    ['db.', (db) => ({ db })],
  ])("takes a child's config or an override over it, at '%s'", (prefix, tree) => {
    const original = new Db()
    const parent = createContainer({ config: tree(original) })
    const values = (container) =>
      ['port', 'url', 'password'].map((name) => container.get(config(prefix + name)))
    const expected = [5432, 'pg://replica:5432', 'secret']
    expect(values(parent.child({ config: tree({ host: 'replica' }) }))).toEqual(expected)
    parent.override(config(`${prefix}host`), 'replica')
    expect(values(parent)).toEqual(expected)
    expect(parent.get(config(prefix.slice(0, -1)))).toBeInstanceOf(Db)
    expect(original.host).toBe('localhost')
  })

  it("merges as a child's whole config, and replaces further down", () => {
    class Overrides {
      get port() {
        return 1
      }
    }
    const parent = createContainer({ config: { host: 'h', db: { extra: 1 }, since: new Date(0) } })
    expect(parent.child({ config: new Overrides() }).get(config('${host}:${port}'))).toBe('h:1')
    const changes = { db: new Db(), since: { year: 1 } }
    const child = parent.child({ config: changes })
    expect(child.get(config('db'))).toBe(changes.db)
    expect(child.get(config('since'))).toBe(changes.since)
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
    expect(message).toBe("The config is invalid at 'key': it must be of type number.")
  })

  it('runs the schema once, and only on the real config', () => {
    const seen = []
    const configSchema = z.object({ reset: z.boolean().transform((value) => seen.push(value)), url: z.url() })
    refusal('INVALID_CONFIG', () => createContainer({ configSchema, config: { reset: false, url: '' } }))
    expect(seen).toEqual([false])
  })

  const secret = 'postgres//app:Hunter2@db/app'
  const quote = (change) => (text, context) => context.addIssue(`Bad: ${change(text)}`)
  it.each([
    ['trims', z.string().superRefine(quote((text) => text.trim()))],
    ['cuts', z.string().superRefine(quote((text) => text.slice(12, 22)))],
    ['changes the case of', z.string().superRefine(quote((text) => text.toUpperCase()))],
    ['encodes', z.string().superRefine(quote(encodeURIComponent))],
    ['reads the environment for', z.string().superRefine(quote(() => secret))],
    ['compares with', z.literal(secret)],
    ['makes a key of', z.preprocess((text) => ({ [text]: 1 }), z.record(z.string(), z.string()))],
    ['throws', z.string().transform((text) => BigInt(text))],
  ])('prints no secret if the schema %s it', (_, url) => {
    const error = refusal('INVALID_CONFIG', () =>
      createContainer({ configSchema: z.object({ url }), config: { url: `${secret}\n` } }),
    )
    expect(inspect(error)).not.toMatch(/hunter/i)
  })

  it('prints no secret that the schema quotes under another path', () => {
    const configSchema = z
      .object({ url: z.string() })
      .superRefine(({ url }, context) =>
        context.addIssue({ path: ['ca'], message: `${url.slice(9)} needs it` }),
      )
    const { message } = refusal('INVALID_CONFIG', () =>
      createContainer({ configSchema, config: { url: secret } }),
    )
    expect(message).toBe("The config is invalid at 'ca': it is not set.")
  })

  it.each([
    [z.url(), secret, 'fails the check url.'],
    [z.string().min(8), 'short', 'too_small, whose limit is 8.'],
    [z.coerce.number().max(65_535), '70000', 'too_big, whose limit is 65535.'],
    [z.number().min(1), 0, 'too_small, whose limit is 1.'],
    [z.enum(['smtp', 'log']), 'post', 'one of: smtp, log.'],
    [z.string(), undefined, 'is not set.'],
    [z.string().refine(() => false), 'x', 'message is not shown'],
  ])('names the check that failed (%#)', (schema, value, words) => {
    const options = { configSchema: z.object({ value: schema }), config: { value } }
    expect(refusal('INVALID_CONFIG', () => createContainer(options)).message).toContain(words)
  })

  it('does not blame the paths that it would have defaulted, and still reports other problems', () => {
    const injectables = [factory(() => ({}), { as: 'pool', deps: [config('db.size'), 'absent'] })]
    const { problems } = refusal('INVALID_GRAPH', () =>
      createContainer({ injectables, configSchema, config: { port: 'x', db: { url: 'pg://h' } } }),
    )
    expect(problems.map(({ code }) => code)).toEqual(['INVALID_CONFIG', 'MISSING_DEPENDENCY'])
  })

  it('refuses an async schema', () => {
    refusal('INVALID_CONFIG', () => createContainer({ configSchema: z.object({}).refine(async () => true) }))
  })
})
