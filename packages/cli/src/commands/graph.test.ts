import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { wireup } from '../fixtures/wireup.ts'

describe('wireup graph', () => {
  it('writes Mermaid by default, with lifetimes, marks and kinds of dependency', async () => {
    const { stdout, stderr } = await wireup(['graph', 'shop.ts'])
    expect(stderr).toBe('')
    expect(stdout).toMatchInlineSnapshot(`
      "flowchart LR
        n0["Database<br>singleton, async"]:::singleton
        n1[["Transaction<br>scoped, async, resource, before-response"]]:::scoped
        n2["Mailer<br>singleton"]:::singleton
        n3["Receipt<br>transient"]:::transient
        n4["Orders<br>scoped"]:::scoped
        n5["Audit<br>singleton"]:::singleton
        n1 --> n0
        n4 --> n1
        n4 --> n3
        n4 -. optional .-> n2
        n5 -. lazy .-> n1
        classDef singleton fill:#dbeafe,stroke:#2563eb,color:#0f172a
        classDef scoped fill:#fef3c7,stroke:#d97706,color:#0f172a
        classDef transient fill:#d1fae5,stroke:#059669,color:#0f172a
      "
    `)
  })

  it('names types as they were written, with the file where two share a name', async () => {
    const { stdout, stderr } = await wireup(['graph', 'typed.ts', '--format', 'json'])
    const { services } = JSON.parse(stdout)
    const needs = services
      .at(-1)
      .dependencies.map(({ parameter, service }) => [parameter, services[service].name])
    expect(stderr).toBe('')
    expect(Object.fromEntries(needs)).toEqual({
      users: 'Repository<User>',
      orders: 'Repository<Order>',
      mailer: 'SmtpMailer',
      log: expect.stringMatching(/^Logger \(.*typed\.ts\)$/),
      audit: expect.stringMatching(/^Logger \(.*audit-logger\.ts\)$/),
    })
  })

  it('draws workers, and what is off', async () => {
    const { stdout } = await wireup(['graph', 'workers.ts'])
    expect(stdout).toContain('n1["outbox<br>worker"]:::worker\n  n2["Smtp<br>off"]:::off\n  n1 --> n0\n')
  })

  it('writes DOT', async () => {
    const { stdout } = await wireup(['graph', 'shop.ts', '--format', 'dot'])
    expect(stdout).toMatch(/^digraph wireup {\n/)
    expect(stdout).toMatch(/n1 \[label="Transaction\\nscoped, async, resource.*peripheries=2]/)
    expect(stdout).toContain('n5 -> n1 [style=dashed, label=lazy]')
  })

  it('writes JSON that holds the routes, and config paths but not their values', async () => {
    const { stdout } = await wireup(['graph', 'apps/fastify.ts', '--format', 'json'])
    const { services, entries } = JSON.parse(stdout)
    expect(services[0]).toMatchObject({ name: 'Database', async: true, config: ['db.url'] })
    expect(services[0].keys).toEqual([{ name: 'Database', implied: false }])
    expect(entries).toMatchObject([{ name: 'GET /orders', dependencies: [{ parameter: 'orders' }] }])
    expect(services[entries[0].dependencies[0].service].name).toBe('Orders')
    expect(stdout).not.toContain('secret')
  })

  it('keeps what the module prints out of the graph', async () => {
    const { stdout, stderr } = await wireup(['graph', 'listening.ts', '--format', 'json'])
    expect(JSON.parse(stdout).services).toHaveLength(6)
    expect(stderr).toBe('listening, with 0 arguments\n')
  })

  it('writes all of a graph that is larger than a pipe holds', async () => {
    const { stdout } = await wireup(['graph', 'large.js', '--format', 'json'])
    expect(JSON.parse(stdout).services).toHaveLength(500)
  })

  it('writes a page to --output, in which a name is never markup', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'wireup-'))
    onTestFinished(() => rm(folder, { recursive: true }))
    const path = join(folder, 'new', 'graph.html')
    expect(await wireup(['graph', 'markup.js', '-o', path])).toMatchObject({
      code: 0,
      stdout: '',
    })
    const page = await readFile(path, 'utf8')
    expect(page).toMatch(/^<!doctype html>/i)
    expect(page).toContain('onerror')
    expect(page).not.toMatch(/<img|<b>|<!--/)
  })

  it.each(['mermaid', 'dot'])('spells out control characters in %s', async (format) => {
    const { stdout } = await wireup(['graph', 'several.cjs', '-e', 'first', '-f', format])
    expect(stdout).toMatch(/two\S+nlines\S+u001b/)
  })
})
