// The part of the checker's API that is used. TypeScript 5.9, 6 and 7 all have it, under these names.

export interface Node {
  readonly kind: number
  readonly pos: number
  readonly end: number
  readonly parent: Node | undefined
  readonly name?: Node
  readonly text?: string
  /** The annotation of a parameter, or a function's return type. */
  readonly type?: Node
  readonly typeParameters?: readonly Node[]
  readonly typeArguments?: readonly Node[]
  readonly modifiers?: readonly Node[]
  readonly expression?: Node
  readonly initializer?: Node
  readonly body?: Node
  readonly asteriskToken?: Node
  readonly left?: Node
  readonly operatorToken?: Node
  readonly right?: Node
  readonly whenTrue?: Node
  readonly whenFalse?: Node
  readonly arguments?: readonly Node[] & { readonly pos: number }
  readonly members?: { readonly pos: number }
  readonly parameters?: { readonly pos: number }
  readonly properties?: readonly Node[]
  readonly elements?: readonly Node[]
  getStart(): number
  forEachChild<T>(visit: (child: Node) => T): T | undefined
}

export interface SourceFile extends Node {
  getLineStarts(): readonly number[]
}

export interface TypeSymbol {
  readonly name: string
  readonly flags: number
}

export interface Type {
  readonly flags: number
  getSymbol(): TypeSymbol | undefined
}

export interface Signature {
  readonly typeParameters?: readonly unknown[] | undefined
  readonly parameters: readonly unknown[]
  getTypeParameters(): readonly Type[] | undefined
}

export interface Checker {
  getTypeAtLocation(node: Node): Type
  getTypeOfSymbol(symbol: TypeSymbol): Type
  getShorthandAssignmentValueSymbol(node: Node): TypeSymbol | undefined
  getSignaturesOfType(type: Type, kind: number): readonly Signature[]
  getReturnTypeOfSignature(signature: Signature): Type
  getParameterType(signature: Signature, index: number): Type
  getPropertiesOfType(type: Type): readonly TypeSymbol[]
  getPropertyOfType(type: Type, name: string): TypeSymbol | undefined
  getIndexTypeOfType(type: Type, kind: number): Type | undefined
  getTypeArguments(type: Type): readonly Type[]
  getAwaitedType(type: Type): Type | undefined
  getNonNullableType(type: Type): Type
  isTypeAssignableTo(source: Type, target: Type): boolean
  typeToString(type: Type, enclosing?: undefined, flags?: number): string
}

/** The numbers differ between versions, so they are read from the compiler at hand. */
export interface Enums {
  readonly SyntaxKind: Readonly<Record<string, number>>
  readonly TypeFlags: Readonly<
    Record<
      | 'Any'
      | 'Unknown'
      | 'Undefined'
      | 'Null'
      | 'Union'
      | 'Object'
      | 'Intersection'
      | 'Substitution'
      | 'String'
      | 'Number'
      | 'StringLike',
      number
    >
  >
  readonly SymbolFlags: { readonly Optional: number; readonly Class: number }
  readonly SignatureKind: { readonly Call: number; readonly Construct: number }
  readonly IndexKind: { readonly String: number; readonly Number: number }
  readonly TypeFormatFlags: { readonly NoTruncation: number }
}

/** A project's program, open for questions. It holds what the versions do differently. */
export interface Program {
  readonly enums: Enums
  readonly checker: Checker
  readonly checksJavaScript: boolean
  /** TypeScript 7 answers from another process, so these two ask for many things at once. */
  sourceFiles(paths: readonly string[]): (SourceFile | undefined)[]
  typesAt(nodes: readonly Node[]): Type[]
  membersOfUnion(type: Type): readonly Type[]
  /** The `T` of `NoInfer<T>`, which is what `Injected<T>` comes to. */
  baseOfSubstitution(type: Type): Type
  close(): void
}
