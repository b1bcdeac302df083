import type { ExportNamedDeclaration, Node, TSTypeReference } from 'oxc-parser'
import { exportsOf } from '../follow/block-names.ts'
import { IN_FILE } from '../follow/resolve-type.ts'
import { wireupExport } from '../follow/wireup-exports.ts'
import type { Module } from '../signature/module.ts'
import { readType } from '../signature/read-type.ts'
import { lookUp } from '../source/bindings.ts'
import { importedAs } from '../source/definitions.ts'
import { closest, declarationOf, isCallable, keyName, parentOf, statementsOf } from '../source/nodes.ts'

const USE_A_PARAMETER = 'make it a parameter of its own, with `Injected<…>` as its whole type.'

/** Refuses an `Injected` or `Config` that looks as if it would be filled in, but that no rewrite reaches. */
export function checkStrayMarkers(module: Module): void {
  for (const marker of module.markers) checkMarker(module, marker)
  for (const statement of module.parsed.program.body)
    if (statement.type === 'ExportNamedDeclaration') checkExport(module, statement)
}

/** The same for a property of an object type. It comes after the rewrites, which may have read it as a field. */
export function checkStrayProperties(module: Module): void {
  for (const marker of module.markers) {
    const property = placeOf(marker)
    if (
      property?.type !== 'TSPropertySignature' ||
      module.fieldsRead.has(property) ||
      mayBeReadElsewhere(module, property)
    )
      continue
    // A `Config` says something about a property's type, but `Injected` says nothing else.
    if (module.wireupName(marker) === 'Injected' || isInParameter(property)) {
      const fix = 'put `Injected<…>` around the whole object type, or make this a parameter of its own.'
      throw module.file.error(
        'MISPLACED_INJECTION',
        marker,
        "Nothing injects this property's object type.",
        fix,
      )
    }
  }
}

/** What the annotation that holds a marker is on. */
function placeOf(marker: Node): Node | undefined {
  return closest(marker, (node) => node.type === 'TSTypeAnnotation')?.parent ?? undefined
}

/** Another file may make a provider of what this one exports. */
function mayBeReadElsewhere({ parsed }: Module, property: Node): boolean {
  const named = closest(
    property,
    (node) => node.type === 'TSInterfaceDeclaration' || node.type === 'TSTypeAliasDeclaration',
  )
  return named !== undefined && exportsOf(parsed.program).exported.size > 0
}

function checkMarker(module: Module, marker: TSTypeReference): void {
  const { file } = module
  const refuse = (cause: string, fix: string) => file.error('MISPLACED_INJECTION', marker, cause, fix)
  const annotation = closest(marker, (node) => node.type === 'TSTypeAnnotation')
  let place = annotation && parentOf(annotation)
  if (!annotation || !place) return
  if (place.type === 'TSPropertySignature') return
  if (
    place.type === 'PropertyDefinition' &&
    !place.value &&
    !place.declare &&
    place.decorators.length === 0
  ) {
    const name = keyName(place.key, place.computed)
    if (name && !file.textOf(parentOf(place) ?? place).includes(`this.${name} =`)) {
      throw refuse(
        `Nothing sets the field \`${name}\`.`,
        'take it in the constructor, or add `= injected()`.',
      )
    }
  }
  const holder = parentOf(place)
  if (holder?.type === 'AssignmentPattern') place = holder
  const owner = parentOf(place)
  if (!owner || !('params' in owner) || place.type === 'TSTypeAnnotation') return
  if (
    isCallable(owner) &&
    annotation.typeAnnotation !== marker &&
    !isMarked(module, annotation.typeAnnotation)
  ) {
    throw refuse('`Injected` and `Config` have no effect inside another type.', USE_A_PARAMETER)
  }
  const implementation = implementationOf(owner)
  if (implementation && !module.markers.some((other) => isWithin(other, implementation))) {
    throw refuse('Only this overload has injected parameters.', 'write them in the implementation as well.')
  }
}

function isMarked(module: Module, type: Node): boolean {
  return readType(module, { type, context: IN_FILE }).marked === true
}

function isInParameter(property: Node): boolean {
  const annotation = closest(property, (node) => node.type === 'TSTypeAnnotation')
  const owner = annotation && parentOf(parentOf(annotation) ?? annotation)
  return owner !== undefined && isCallable(owner)
}

/** The function with a body that follows an overload signature. */
function implementationOf(overload: Node): Node | undefined {
  if (overload.type === 'TSDeclareFunction' && !overload.declare) {
    const block = closest(overload, (node): node is Node => statementsOf(node) !== undefined)
    const next = (block && statementsOf(block))?.map(declarationOf)
    return next?.find((node) => node.type === 'FunctionDeclaration' && node.id?.name === overload.id?.name)
  }
  const method = parentOf(overload)
  const body = method && parentOf(method)
  if (overload.type !== 'TSEmptyBodyFunctionExpression' || method?.type !== 'MethodDefinition')
    return undefined
  if (body?.type !== 'ClassBody' || method.kind !== 'method' || method.optional) return undefined
  return body.body.find(
    (member) => member.start > method.start && member.type === 'MethodDefinition' && member.value.body,
  )
}

function isWithin(inner: Node, outer: Node): boolean {
  return inner.start >= outer.start && inner.end <= outer.end
}

/** Other files know `Injected` and `Config` only by those names. */
function checkExport(module: Module, statement: ExportNamedDeclaration): void {
  const refuse = (node: Node, name: string | undefined) => {
    const cause = `Files that import \`${name}\` can't tell that it asks for injection.`
    return module.file.error(
      'HIDDEN_INJECTION',
      node,
      cause,
      'write `Injected<…>` or `Config<…>` out in each file.',
    )
  }
  const checkAlias = (node: Node | null | undefined) => {
    if (node?.type !== 'TSTypeAliasDeclaration' || module.markers.length === 0) return
    if (isMarked(module, node.typeAnnotation)) throw refuse(node, node.id.name)
  }
  checkAlias(statement.declaration)
  for (const entry of statement.specifiers) {
    const local = keyName(entry.local, false) ?? ''
    const exported = keyName(entry.exported, false)
    const { source } = statement
    if (!source) checkAlias(lookUp(local, 'type', entry)?.node)
    const origin = source ? { specifier: source.value, path: [local] } : importedAs(entry.local, 'type')
    const name = wireupExport(module.reader, origin, entry)
    if ((name === 'Injected' || name === 'Config') && name !== exported) throw refuse(entry, exported)
  }
}
