export const pairsOf = (hex: string): string[] => hex.match(/../g) ?? [];
export const spaced = (hex: string): string => pairsOf(hex).join(' ');
