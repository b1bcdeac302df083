import type { Checker, Node, Program, Signature, Type } from './compiler-api.ts'

/** Small questions about types, which every version of the compiler answers alike. */
export class Types {
  readonly checker: Checker
  readonly #program: Program
  readonly #atNodes = new Map<Node, Type>()
  readonly #assignable = new Map<Type, Map<Type, boolean>>()

  constructor(program: Program) {
    this.#program = program
    this.checker = program.checker
  }

  /** Asks about many nodes at once, so that `at` needn't. */
  load(nodes: readonly Node[]): void {
    for (const [index, type] of this.#program.typesAt(nodes).entries())
      this.#atNodes.set(nodes[index] as Node, type)
  }

  at(node: Node): Type {
    return this.#plain(this.#atNodes.get(node) ?? this.checker.getTypeAtLocation(node))
  }

  has(type: Type, ...flags: (keyof Program['enums']['TypeFlags'])[]): boolean {
    return flags.some((flag) => (type.flags & this.#program.enums.TypeFlags[flag]) !== 0)
  }

  isClass(type: Type): boolean {
    return ((type.getSymbol()?.flags ?? 0) & this.#program.enums.SymbolFlags.Class) !== 0
  }

  isAssignable(given: Type, wanted: Type): boolean {
    if (given === wanted) return true
    const known = this.#assignable.get(given) ?? new Map<Type, boolean>()
    this.#assignable.set(given, known)
    if (!known.has(wanted)) known.set(wanted, this.checker.isTypeAssignableTo(given, wanted))
    return known.get(wanted) as boolean
  }

  /** The members of a union, or else the type alone. */
  members(type: Type): Type[] {
    return this.has(type, 'Union')
      ? this.#program.membersOfUnion(type).map((each) => this.#plain(each))
      : [type]
  }

  /** The type without `undefined` and `null`. `unknown` stays as it is, and doesn't become `{}`. */
  present(type: Type): Type {
    if (this.has(type, 'Unknown', 'Any', 'Object')) return type
    return this.#plain(this.checker.getNonNullableType(type))
  }

  awaited(type: Type): Type {
    return this.checker.getAwaitedType(type) ?? type
  }

  signatures(type: Type, kind: 'Call' | 'Construct'): readonly Signature[] {
    return this.checker.getSignaturesOfType(type, this.#program.enums.SignatureKind[kind])
  }

  returned(signature: Signature): Type {
    return this.#plain(this.checker.getReturnTypeOfSignature(signature))
  }

  parameter(signature: Signature, index: number): Type {
    return this.#plain(this.checker.getParameterType(signature, index))
  }

  property(type: Type, name: string): Type | undefined {
    if (this.has(type, 'Any')) return type
    const symbol = this.checker.getPropertyOfType(type, name)
    return symbol && this.#plain(this.checker.getTypeOfSymbol(symbol))
  }

  /** Each property's name, and whether it may be left out. */
  properties(type: Type): [name: string, isOptional: boolean][] {
    const { Optional } = this.#program.enums.SymbolFlags
    return this.checker.getPropertiesOfType(type).map(({ name, flags }) => [name, (flags & Optional) !== 0])
  }

  indexed(type: Type, kind: 'String' | 'Number'): Type | undefined {
    if (this.has(type, 'Any')) return type
    const found = this.checker.getIndexTypeOfType(type, this.#program.enums.IndexKind[kind])
    return found && this.#plain(found)
  }

  /** Whether a type is written with one of these type parameters, which a call by hand would fill in. */
  mentions(type: Type, typeParameters: readonly string[]): boolean {
    if (typeParameters.length === 0) return false
    const text = this.checker.typeToString(type, undefined, this.#program.enums.TypeFormatFlags.NoTruncation)
    return text.split(/[^\p{ID_Continue}$]+/u).some((word) => typeParameters.includes(word))
  }

  typeParametersOf(signature: Signature): string[] {
    if (!signature.typeParameters?.length) return []
    return (signature.getTypeParameters() ?? []).map((type) => type.getSymbol()?.name ?? '')
  }

  #plain(type: Type): Type {
    return this.has(type, 'Substitution') ? this.#plain(this.#program.baseOfSubstitution(type)) : type
  }
}
