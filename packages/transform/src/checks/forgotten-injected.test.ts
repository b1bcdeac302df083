import { expect, test } from 'vitest'
import { PRELUDE, project } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const root = project({})
const warnings = (line: string) => transform(PRELUDE + line, 'app.ts', { root })?.warnings ?? []

test.for([
  "app.get<Params>('/', (request, response, db: Db) => {})",
  "app.get('/', (req, res, db?: Db) => {})",
  "app.post('/', json(), [(req, res, db: Db, other: Injected<Db>) => {}])",
  "app.get('/', (c, db: string) => {})",
  'app.use((request, response, next, db: string) => {})',
  "function guard(req: Request, res: Response, next: NextFunction, db: Db) {}; app.use(guard).get('/', guard)",
])('%s is warned of, once', (line) => {
  const message = expect.stringMatching(/passes no `db`.*Injected<…>/s)
  expect(warnings(line)).toMatchObject([{ code: 'FORGOTTEN_INJECTED', message }])
})

test.for([
  "app.get('/', (req, res, db: Injected<Db>, url: Config<'url'>) => {})",
  "app.get('/', (c, db: Db = injected()) => {})",
  "app.get('/', (req, res, proceed: NextFunction, limit: number = 10) => {})",
  "app.get('/', (req, res, next: Proceed, ...rest: Db[]) => {})",
  "app.get('/', (c, proceed: () => Promise<void>) => {})",
  "app.get('/', inject([Db], (req, res, db: Db) => {}))",
  'app.use((error, req, res: Response, next: NextFunction) => {})',
  "app.param('id', (req, res, next, id: string) => {})",
  "cache.get('key', (c, db: Db) => {})",
  'function render(req: Request, res: Response, db: Db) {}',
])('%s is not', (line) => {
  expect(warnings(line)).toEqual([])
})

test('a file that needs no change is warned of too', () => {
  const code = "import '@wireup/express'\napp.use((req, res, next, key: string) => {})"
  expect(transform(code, 'app.ts', { root })).toMatchObject({ code, warnings: [{ line: 2, column: 26 }] })
})
