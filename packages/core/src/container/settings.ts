import { didYouMean } from '../errors/near-miss.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { mergeConfig } from '../providers/config.ts'
import { isRecord } from '../providers/record.ts'
import { checkDuration } from './time-limit.ts'
import type { ChildOptions, ContainerOptions } from './types.ts'

/** The options that a child inherits. `config` is as it was given, before any schema. */
export interface Settings extends Omit<ContainerOptions, 'injectables' | 'config'> {
  readonly config: unknown
  readonly closeTimeout: number
  readonly slowAfter: number
}

/** Below the 10 s after which Fastify gives up on start-up, so that the warning comes first. */
const SLOW_AFTER = 5000

const CONTAINER_OPTIONS = [
  'injectables',
  'config',
  'configSchema',
  'lazy',
  'autowire',
  'strict',
  'onError',
  'closeTimeout',
  'slowAfter',
]
const CHILD_OPTIONS = ['injectables', 'config', 'hide', 'lazy']

export function settingsFrom(
  options: ContainerOptions & ChildOptions,
  parent: Settings | undefined,
): Settings {
  const call = parent ? 'container.child' : 'createContainer'
  const known = parent ? CHILD_OPTIONS : CONTAINER_OPTIONS
  const unknown = isRecord(options as unknown)
    ? Object.keys(options).find((name) => !known.includes(name))
    : ''
  if (unknown !== undefined) {
    const cause = unknown && `There is no option ${unknown}. ${didYouMean(unknown, known)}`
    throw new WireupError('INVALID_ARGUMENT', `${cause}${call} takes { ${known.join(', ')} }.`)
  }
  const { injectables: _, config = {}, ...own } = options
  const { closeTimeout, slowAfter = SLOW_AFTER, ...inherited } = parent ?? own
  return {
    ...inherited,
    lazy: own.lazy ?? parent?.lazy,
    config: parent ? mergeConfig(parent.config, config) : config,
    closeTimeout: checkDuration('closeTimeout', closeTimeout),
    slowAfter: checkDuration('slowAfter', slowAfter),
  }
}
