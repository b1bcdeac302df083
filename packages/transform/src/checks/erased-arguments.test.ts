import { expect, test } from 'vitest'
import { project } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const root = project({
  'box.ts': 'export class Box<T> {}\nexport interface User {}\nexport function handle<T>() {}',
})
const IMPORTS = `import { all, createContainer, decorate, factory, inject, injected, instance, keyOf, named } from '@wireup/core'
import * as wireup from '@wireup/core'
import { Box, handle, type User } from './box.ts'
`
const warnings = (line: string) => transform(IMPORTS + line, 'app.ts', { root })?.warnings ?? []

test.for([
  'instance(Box<User>, box)',
  'wireup.instance((Box<User>) as never, box)',
  'factory(() => box, { as: Box<User> })',
  'factory((box) => 1, { as: "one", deps: [Box<User>] })',
  'factory(() => ({ box }), { provides: { box: Box<User> } })',
  'decorate(Box<User>, (box) => box)',
  'inject([all(Box<User>)], (boxes) => boxes)',
  'injected(Box<User>)',
  'container.get(Box<User>)',
  'container.override(Box<User>, fake)',
  'container.pick({ box: Box<User> })',
  'scope.set(Box<User>, box)',
])('%s is warned of, once', (line) => {
  const message = expect.stringMatching(/matches every `Box`.*Fix: write `keyOf<Box<User>>\(\)`/s)
  expect(warnings(line)).toMatchObject([{ code: 'ERASED_TYPE_ARGUMENTS', message }])
})

test.for([
  'instance(keyOf<Box<User>>(), box)',
  'instance(Box, box)',
  'instance("boxClass", Box<User>)',
  'factory(Box<User>)',
  'decorate("box", Box<User>)',
  'createContainer({ injectables: [Box<User>] })',
  'named({ box: Box<User> })',
  'app.route("/").get(handle<User>)',
  'classes.set("box", Box<User>)',
  'register(Box<User>)',
  'const UserBox = Box<User>',
])('%s is not', (line) => {
  expect(warnings(line)).toEqual([])
})
