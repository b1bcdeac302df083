import type { Class, Decorator, Node } from 'oxc-parser'
import { readParameters } from '../signature/read-parameter.ts'
import { signatureKey, writeSignature } from '../signature/write-signature.ts'
import { constructorOf, unwrap } from '../source/nodes.ts'
import { keySource, type Plan } from './plan.ts'
import { describeAncestors } from './providers.ts'

/** Gives classes their signature. It comes last, because it copies options that other rewrites may have edited. */
export function signClasses(plan: Plan): void {
  const { module, output, described } = plan
  const classes = module.classes.filter((target) => !target.declare)
  const marks = new Map(classes.map((target) => [target, injectableMark(plan, target)]))
  for (const target of classes) {
    const mark = marks.get(target)
    if (!mark && !plan.supplied.has(target) && hasMarkedConstructor(plan, target)) described.add(target)
    if ((mark || described.has(target)) && keySource(mark?.options) !== 'deps')
      describeAncestors(plan, target)
  }
  for (const target of classes) {
    const mark = marks.get(target)
    if (!mark && !described.has(target)) continue
    const options = mark?.options ? output.text.slice(mark.options.start, mark.options.end) : 'undefined'
    const signature = writeSignature(module, output, target, {
      // Another file may give an undecorated class its `deps`.
      keys: mark ? keySource(mark.options) : 'either',
      extra: mark && `injectable: () => (${options})`,
    })
    output.text.prependLeft(target.body.start + 1, ` static ${signatureKey(output)} = ${signature};`)
    if (!mark) continue
    // The line breaks in the options have moved with them. The rest stay, so that later lines keep their numbers.
    const breaks = module.file.textOf(mark.decorator).split('\n').length - options.split('\n').length
    output.text.overwrite(mark.decorator.start, mark.decorator.end, ' '.padEnd(breaks + 1, '\n'))
  }
}

function injectableMark(
  { module }: Plan,
  target: Class,
): { decorator: Decorator; options?: Node } | undefined {
  const marks = target.decorators.flatMap((decorator) => {
    const node = unwrap(decorator.expression)
    const [callee, options] = node.type === 'CallExpression' ? [node.callee, node.arguments[0]] : [node]
    return module.wireupName(callee) === 'injectable' ? { decorator, options } : []
  })
  if (marks[1]) {
    const fix = 'keep one. To register a class again, use `factory(Class, options)`.'
    throw module.file.error(
      'MISPLACED_INJECTION',
      marks[1].decorator,
      'This class is `@injectable` twice.',
      fix,
    )
  }
  return marks[0]
}

/** `Injected` in a constructor says that the class is meant for a container, perhaps in another file. */
function hasMarkedConstructor({ module }: Plan, target: Class): boolean {
  const callable = constructorOf(target)
  return callable !== undefined && readParameters(module, callable).some((parameter) => parameter.marked)
}
