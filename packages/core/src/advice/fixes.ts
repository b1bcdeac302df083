import { listSome } from '../errors/list.ts'
import { didYouMean } from '../errors/near-miss.ts'
import { needName } from '../keys/dependency.ts'
import { type Key, keyName, requestTokenNames } from '../keys/key.ts'
import { contradicts, keysFit } from '../keys/type-fit.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import { asKey, distinctName } from '../keys/type-names.ts'
import type { Binding } from '../providers/bindings.ts'
import { isHidden } from '../providers/inherit.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { isInjectable } from '../providers/signature.ts'
import { copiesFix, hasListedCopy } from './copies.ts'
import { typeName, wrappedTypeName } from './describe-parameter.ts'
import { lookAlikeFix } from './look-alike.ts'

/** The one fix for a key that has no provider. `search` allows those that take a look at every other provider. */
export function missingKeyFix(
  parameter: Parameter,
  asker: Recipe,
  registry: Registry,
  search: boolean,
): string {
  const key = parameter.key as Key
  const name = typeName(parameter)
  if (isHidden(registry.hidden, key, parameter.qualifier))
    return `This child container hides ${name}. Take it out of \`hide\`.`
  if (parameter.name !== undefined && isHidden(registry.hidden, parameter.name, undefined))
    return `This child container hides '${parameter.name}'. Take it out of \`hide\`, or rename the parameter.`
  if (hasListedCopy(key, registry)) return copiesFix(key)
  const { value } = identityOf(key)
  const fix = search ? relatedFix(parameter, asker, registry) : undefined
  if (fix) return fix
  if (typeof value === 'function' && isInjectable(value)) {
    return `${keyName(value)} is @injectable, but was not listed. Export it from a listed module, or add it to \`injectables\`.`
  }
  if (typeof value === 'function' && isOfNest(value)) {
    return `${keyName(value)} has Nest's @Injectable(). If Nest provides it, list fromNest(${keyName(value)}). To move it, take it out of \`providers\` and list it in \`injectables\`.`
  }
  if (isDeclaredType(key) && requestTokenNames.has(name)) {
    return `Import ${name} from Wireup's adapter, which supplies it, and not from the framework.`
  }
  const found = search ? lookAlikeFix(key, name, registry.bindings) : undefined
  if (found) return found
  if (isDeclaredType(key) && !parameter.fields && /(Deps|Dependencies|Cradle|Services)\b/.test(name))
    return `Destructure the parameter, as in \`{ a, b }: ${name}\`, so that each field is injected. If it is passed on whole, list cradle<${name}>().`
  if (isDeclaredType(key)) {
    const supplied =
      asker.lifetime === 'scoped' ? ` If it comes from scope.set, list scopeToken(${asKey(key, name)}).` : ''
    return `List a factory that returns ${name}, or a class that implements it.${supplied}`
  }
  const autowire = registry.autowire ? ", or match its file with the transform's `autowire` patterns" : ''
  return `Add a provider for ${name} to \`injectables\`, or \`as: ${asKey(key, name)}\` to the one that implements it${autowire}.`
}

function isOfNest(type: object): boolean {
  return Boolean(
    (Reflect as { hasMetadata?(key: string, target: object): boolean }).hasMetadata?.('__injectable__', type),
  )
}

/** Looks among the providers of the same type, with other qualifiers or type arguments. */
function relatedFix(parameter: Parameter, asker: Recipe, registry: Registry): string | undefined {
  const key = parameter.key as Key
  const name = typeName(parameter)
  const related = registry.indexFor().related(key)
  const others = related.filter(({ recipe }) => unaliased(recipe) !== asker)
  if (others.length === 0) {
    return (
      related[0] && `${asker.name} cannot be handed itself. List another provider of ${name} for it to use.`
    )
  }
  const fitting = others.filter(
    (binding) => keysFit(binding.key, key) !== 'no' && !contradicts(binding.types.all, identityOf(key)),
  )
  if (fitting.length > 0) {
    const qualifiers = fitting.flatMap(({ qualifier }) => qualifier ?? [])
    const nearest =
      parameter.qualifier && didYouMean(parameter.qualifier, qualifiers, (each) => `${name}('${each}')`)
    return nearest?.trim() || `Did you mean ${listSome(fitting, (each) => needName(each, name), 'or')}?`
  }
  const distinct = [...new Map(others.map((binding) => [binding.key, binding])).values()]
  const list = listSome(
    distinct,
    (each) => distinctName(each.key, each.name === name ? [key] : [], each.name),
    'and',
  )
  const wanted = distinctName(key, namesakes(distinct, name), name)
  return `Add a provider for ${wanted}. There is one for ${list}, but the type arguments differ.`
}

function namesakes(bindings: readonly Binding[], name: string): Key[] {
  return bindings.filter((binding) => binding.name === name).map(({ key }) => key)
}

/** The one fix for a parameter whose type is no key, and whose name no provider has. */
export function missingNameFix(parameter: Parameter, registry: Registry, search: boolean): string {
  const { name, annotation } = parameter
  const { type, key, unfollowed } = annotation ?? {}
  const names = search && name ? registry.bindings.filter(({ key }) => typeof key === 'string') : []
  const hint = didYouMean(
    `'${name}'`,
    names.map((binding) => binding.name),
  )
  if (hint) return hint.trim()
  if (!name)
    return type
      ? 'Name the fields that it takes, or pass it in `args`.'
      : 'Write its type, or pass it in `args`.'
  const wrapped = search && type ? wrappedTypeName(type) : undefined
  if (wrapped && namesakes(registry.bindings, wrapped).length > 0) return `Ask for ${wrapped} itself.`
  if (unfollowed) return `Provide it by name, with named({ ${name}: … }).`
  if (type === undefined) return 'Write its type, or list the keys in `deps`.'
  if (/^(string|number|boolean)\b/.test(type))
    return `For a setting, write Config<'${name}', ${type}>. For a fixed value, use \`args\`.`
  // Only code from an earlier transform tries a value for a type, and finds none.
  if (key) return 'Build this file with the current transform, or give the type a token of the same name.'
  return `Give the type a name, as in \`type Name = ${type.length > 40 ? '…' : type}\`, and list a factory that returns it.`
}
