import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { NODES, tool, workspaceTool } from '../toolchains/project.ts'
import { projectWithAdapters } from './typed-project.ts'

const folder = workspaceTool('fastify/test/types')

test("Fastify's own type tests pass with the adapter imported", async () => {
  const files = readdirSync(folder)
    .filter((name) => name !== 'tsconfig.json')
    .map((name) => {
      const source = readFileSync(`${folder}/${name}`, 'utf8')
        .replaceAll("'../../", "'fastify/")
        .replace("module 'fastify/fastify'", "module 'fastify'")
      return [name, `${source}\nimport '@wireup/fastify'\n`]
    })
  const project = projectWithAdapters(Object.fromEntries(files), { declaration: false })
  for (const name of ['tstyche', 'typebox', 'json-schema-to-ts']) project.link(name)
  for (const name of ['@fastify', 'find-my-way', 'pino', 'ajv']) project.link(name, workspaceTool)
  project.write({ 'package.json': '{ "type": "commonjs" }' })

  const { stdout } = await project.exec(
    NODES['24'],
    tool('tstyche/dist/bin.js'),
    '--reporters',
    'list,summary',
  )
  expect(stdout).toMatch(/Assertions: +\d{4} passed/)
  expect(stdout).toMatch(/Suppressed: +\d+ matched/)
})
