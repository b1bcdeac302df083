import type { GraphDescription } from '@wireup/core'

/** Core's description, less the keys themselves, which are classes and tokens. Their names stay. */
export function toJson({ services, ...others }: GraphDescription): string {
  const plain = services.map((service) => ({
    ...service,
    keys: service.keys.map(({ key: _, ...rest }) => rest),
  }))
  return `${JSON.stringify({ services: plain, ...others }, null, 2)}\n`
}
