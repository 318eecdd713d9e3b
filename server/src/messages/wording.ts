/** The words that tell one kind of message from another, in the languages that gcc and binutils are translated to. */

export type Label = 'error' | 'warning' | 'note';

const LABEL_WORDS: Record<Label, RegExp> = {
  error:
    /error|fatal|unimplemented|fejl|fehler|σφάλμα|virhe|erreur|greška|エラー|fout|erro|ошибка|грешка|fel$|hata|помилка|lỗi|错误|錯誤|nicht implementiert|pas implémenté/iu,
  warning:
    /^(?:warning|advarsel|warnung|προειδοποίηση|aviso|varoitus|attention|avertissement|upozorenje|peringatan|警告|let op|waarschuwing|предупреждение|упозорење|varning|uyar[iı]|попередження|cảnh báo)$/iu,
  note: /^(?:note|remark|bemærk|anmerkung|σημείωση|nota|huom|napomena|catatan|備考|замечание|напомена|anm|bilgi|зауваження|ghi chú|附注|附註)$/iu,
};

/** Splits `warning: text`. A label is at most four words. */
export function splitLabel(text: string): { label: Label; message: string } | undefined {
  const [whole, words] = /^((?:[\p{L},-]{1,24} ){0,3}[\p{L}-]{1,24})\s?(?::(?: +|$)|：\s*)/u.exec(text) ?? [];
  if (!whole || !words) return undefined;
  const label = (['warning', 'note', 'error'] as const).find((candidate) => LABEL_WORDS[candidate].test(words));
  return label && { label, message: text.slice(whole.length) };
}

export const OPENING_QUOTE = '[`\'"‘“”„«»「]\\s?';
export const CLOSING_QUOTE = '\\s?[\'"’“”«»」]';

/** GNU ld's phrases. Each stands before the name that it is about. */
export const LINKER_PHRASES = {
  undefinedReference:
    'undefined references? to|référence indéfinie vers|referencias? a|referência não definida para|неопредел[её]нн(?:ая ссылка|ые ссылки) на|невизначене посилання(?: на)?|недефинисана упута ка|неопределена отпратка към',
  multipleDefinition:
    'multiple definition of|définitions multiples de|definiciones múltiples de|múltiplas definições de|повторное определение|повторне визначення|вишеструка дефиниција за|многократни определения за',
  cannotFind:
    'cannot find|cannot open(?! output| map)|unable to find library|ne peut pas trouver|no se puede encontrar|não foi possível localizar|невозможно найти|не вдалося знайти|не се намира|kan inte hitta|kan ikke finde|impossibile trovare|找不到',
} as const;
