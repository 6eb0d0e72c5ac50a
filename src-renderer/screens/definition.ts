import type { Component, Ref } from 'vue';

/** The default export of each `screens/NAME/screen.ts`. */
export interface Screen {
  id: string;
  title: string;
  group: 'device' | 'virtual';
  order: number;
  icon: Component;
  load: () => Promise<{ default: Component }>;
  /**
   * Run once, at start. While its result is true this screen has the panel to itself: the bars and the
   * navigation are hidden and other shortcuts are suspended, in every open panel and after a reload.
   */
  useBlind?: () => Readonly<Ref<boolean>>;
}
