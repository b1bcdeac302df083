import { z } from 'zod'

function numberFrom(min: number, max: number): z.ZodType<number, string> {
  const error = `must be a number from ${min} to ${max}`
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(min, error).max(max, error))
}

const environment = z.object({
  PORT: numberFrom(0, 65_535).default(3000),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must start with postgres://')
    .optional(),
  DATABASE_TIMEOUT: numberFrom(1, 3_600_000).optional(),
  DATA_DIR: z.string().optional(),
  REDIS_URL: z
    .string()
    .regex(/^rediss?:\/\//, 'must start with redis://')
    .optional(),
  QUEUE_NAME: z.string().default('transfers'),
})

export interface Settings {
  port: number
  database: {
    url: string | undefined
    poolSize: number
    timeout: number | undefined
    folder: string | undefined
  }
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
    database: { url: data.DATABASE_URL, poolSize: 10, timeout: data.DATABASE_TIMEOUT, folder: data.DATA_DIR },
    queue: { url: data.REDIS_URL, name: data.QUEUE_NAME },
    users: { pageSize: 20 },
    statements: { pageSize: 500 },
  }
}
