import type { Class } from 'oxc-parser'
import { hasMarkedConstructor, injectableMark } from '../signature/constructors.ts'
import type { Output } from '../signature/output.ts'
import { keySource } from '../signature/provider-options.ts'
import { signatureKey, writeSignature } from '../signature/write-signature.ts'
import type { Plan } from './plan.ts'
import { describeAncestors } from './providers.ts'

/** Gives classes their signature. It comes last, because it copies options that other rewrites may have edited. */
export function signClasses(plan: Plan): void {
  const { module, output, described, indirect } = plan
  const classes = module.parsed.classes.filter((target) => !target.declare)
  const marks = new Map(classes.map((target) => [target, injectableMark(module, target)]))
  for (const target of classes) {
    const mark = marks.get(target)
    if (!mark && !plan.supplied.has(target) && hasMarkedConstructor(module, target)) described.add(target)
    if (keySource(mark?.options) === 'deps') continue
    if (mark || described.has(target)) describeAncestors(plan, target)
    else if (indirect.has(target)) describeAncestors(plan, target, indirect)
  }
  for (const target of classes) {
    const mark = marks.get(target)
    const isIndirect = !mark && !described.has(target)
    if (isIndirect && !indirect.has(target)) continue
    const options = mark?.options ? output.text.slice(mark.options.start, mark.options.end) : 'undefined'
    const signature = writeSignature(module, output, target, {
      // Another file may give an undecorated class its `deps`.
      keys: mark ? keySource(mark.options) : 'either',
      isIndirect,
      extra: mark && `injectable: () => (${options})`,
    })
    const field = ` static ${signatureKey(output)} = ${signature};`
    output.text.prependLeft(
      target.body.start + 1,
      mark ? field + keepForAutomocks(output) + keepTypes(plan) : field,
    )
    if (target.decorators.length > (mark ? 1 : 0)) signReplacement(output, target)
    if (!mark) continue
    // The line breaks in the options have moved with them. The rest stay, so that later lines keep their numbers.
    const breaks = module.file.textOf(mark.decorator).split('\n').length - options.split('\n').length
    output.text.update(mark.decorator.start, mark.decorator.end, ' '.padEnd(breaks + 1, '\n'))
  }
}

/** Another decorator may put a subclass or a wrapper in the class's place. That gets the signature too. */
function signReplacement(output: Output, { type, id, end }: Class): void {
  if (type !== 'ClassDeclaration' || !id) return
  const [object, field] = [output.global('Object'), signatureKey(output)]
  const key = field.slice(1, -1)
  const value = `${id.name}${field} ?? ${id.name}.prototype?.constructor${field}`
  const define = `${object}.defineProperty(${id.name}, ${key}, { value: ${value}, configurable: true })`
  output.text.appendLeft(end, `;${object}.hasOwn(${id.name}, ${key}) || ${define};`)
}

/** Automocks drop symbol keys or blank out functions, but copy a `Set`. So a mock keeps its class's signature. */
function keepForAutomocks(output: Output): string {
  const value = `new ${output.global('Set')}([this${signatureKey(output)}])`
  return ` static { ${output.global('Object')}.defineProperty(this, "wireup.original", { value: ${value} }) }`
}

/** The compiler records the parameter types of a decorated class only, and Nest builds a class by them. */
function keepTypes({ module, output }: Plan): string {
  const tsconfig = module.reader.project.tsconfigs.of(module.file.path)
  if (!tsconfig?.compilerOptions.emitDecoratorMetadata) return ''
  return ` static { ${output.helper('recordTypes')}(this) }`
}
