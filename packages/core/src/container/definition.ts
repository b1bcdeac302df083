import type { Problem } from '../errors/wireup-error.ts'
import type { Linked } from '../overrides/member.ts'
import { applySchema } from '../providers/config-schema.ts'
import { Registry } from '../providers/registry.ts'
import type { Settings } from './settings.ts'
import type { ChildOptions } from './types.ts'

/** What stays the same for a container, whichever overrides are in force. */
export interface Definition extends Linked {
  readonly registry: Registry
  readonly config: unknown
  /** The part of a child's config that it was given itself. */
  readonly ownConfig: unknown
}

/** Reads a container's providers and its config. */
export function define(
  { injectables, hide, config: ownConfig }: ChildOptions,
  { autowire = false, strict, config: given, configSchema }: Settings,
  parent: Definition | undefined,
  problems: Problem[],
): Definition {
  const config = parent && !ownConfig ? parent.config : applySchema(given, configSchema, problems)
  const registry = new Registry(
    { injectables, config, autowire, strict, hide, parent: parent?.registry },
    problems,
  )
  return { registry, config, ownConfig, nodes: [], borrowed: [] }
}
