/** A sentence that suggests the candidate which `name` was probably meant to be, or nothing. */
export function didYouMean(
  name: string,
  candidates: Iterable<string>,
  show: (name: string) => string = String,
): string {
  let suggestion = ''
  let limit = Math.min(3, Math.floor(name.length / 3))
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) > limit) continue
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase())
    if (distance > limit) continue
    suggestion = `Did you mean ${show(candidate)}? `
    limit = distance - 1
  }
  return suggestion
}

function editDistance(from: string, to: string): number {
  const row = Array.from({ length: to.length + 1 }, (_, index) => index)
  for (let i = 0; i < from.length; i++) {
    let diagonal = i
    let left = i + 1
    for (let j = 0; j < to.length; j++) {
      const above = row[j + 1] ?? 0
      left = Math.min(left + 1, above + 1, diagonal + (from[i] === to[j] ? 0 : 1))
      row[j + 1] = left
      diagonal = above
    }
  }
  return row[to.length] ?? 0
}
