import { z } from 'zod'

const notAPort = 'must be a number from 0 to 65535'

const environment = z.object({
  PORT: z
    .string()
    .regex(/^\d+$/, notAPort)
    .transform(Number)
    .pipe(z.number().max(65_535, notAPort))
    .default(3000),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must start with postgres://')
    .optional(),
  REDIS_URL: z
    .string()
    .regex(/^rediss?:\/\//, 'must start with redis://')
    .optional(),
  QUEUE_NAME: z.string().default('transfers'),
})

export interface Settings {
  port: number
  database: { url: string | undefined; poolSize: number }
  queue: { url: string | undefined; name: string }
  users: { pageSize: number }
  statements: { pageSize: number }
}

/** Reads the config from environment variables. One that is empty counts as not set. */
export function readConfig(env: NodeJS.ProcessEnv): Settings {
  const { data, error } = environment.safeParse(
    Object.fromEntries(Object.entries(env).filter(([, value]) => value)),
  )
  if (error) throw new Error(error.issues.map(({ path, message }) => `${path.join()} ${message}.`).join('\n'))
  return {
    port: data.PORT,
    database: { url: data.DATABASE_URL, poolSize: 10 },
    queue: { url: data.REDIS_URL, name: data.QUEUE_NAME },
    users: { pageSize: 20 },
    statements: { pageSize: 500 },
  }
}
