import type { Type } from '@nestjs/common'

/**
 * The queue and CQRS packages find a handler by a mark on its class. For each mark, this has the method that they
 * call by its name, if there is one.
 */
const CLASS_MARKS: ReadonlyMap<string, string | undefined> = new Map([
  ['bullmq:processor_metadata', 'process'],
  ['bullmq:worker_metadata', undefined],
  ['bullmq:queue_events_listener_metadata', undefined],
  ['bull:module_queue', undefined],
  ['__commandHandler__', 'execute'],
  ['__queryHandler__', 'execute'],
  ['__eventsHandler__', 'handle'],
  ['__saga__', undefined],
])
const LISTENER_MARKS = [
  'bullmq:worker_events_metadata',
  'bullmq:queue_events_metadata',
  'bull:module_on_queue_event',
]

export function isHandlerClass(type: unknown): type is Type {
  return typeof type === 'function' && [...CLASS_MARKS.keys()].some((mark) => Reflect.getMetadata(mark, type))
}

/** Whether a method is called for each job, command, query or event of its handler class. */
export function isHandler(prototype: object, name: string): boolean {
  const type = prototype.constructor
  return (
    Reflect.hasMetadata('bull:module_queue_process', Reflect.get(prototype, name)) ||
    [...CLASS_MARKS].some(([mark, method]) => method === name && Reflect.getMetadata(mark, type))
  )
}

/** Whether a method listens to a queue or its worker. */
export function isQueueListener(prototype: object, name: string): boolean {
  return LISTENER_MARKS.some((mark) => Reflect.hasMetadata(mark, Reflect.get(prototype, name)))
}

/** The properties that have `@Saga()`. */
export function sagasOf(type: object): string[] {
  return Reflect.getMetadata('__saga__', type) ?? []
}

/** Whether a prototype is that of BullMQ's base classes, whose hooks close what the package has opened. */
export function isQueueBase(prototype: object): boolean {
  return ['WorkerHost', 'QueueEventsHost'].includes(prototype.constructor.name)
}

/** A subclass that has none of the class's metadata but the marks of a handler. */
export function onlyAsHandler(type: Type): Type {
  return subclassWithout(type, (key) => !CLASS_MARKS.has(key))
}

/** A subclass that has all of the class's metadata but the marks of a handler. */
export function neverAsHandler(type: Type): Type {
  return subclassWithout(type, (key) => CLASS_MARKS.has(key))
}

function subclassWithout(type: Type, isHidden: (key: string) => boolean): Type {
  const subclass = Object.defineProperty(class extends type {}, 'name', { value: type.name })
  for (const key of Reflect.getMetadataKeys(type).filter(isHidden)) {
    Reflect.defineMetadata(key, undefined, subclass)
  }
  return subclass
}
