import { useDocumentVisibility } from '@vueuse/core';
import { type MaybeRefOrGetter, type ShallowRef, shallowRef, toValue, watch } from 'vue';
import type { Client, Contract, Feed } from '../../src-main/rpc/contract';
import { shell } from '../shell';

const visibility = useDocumentVisibility();

export function useApi<C extends Contract>(contract: C): Client<C> {
  return shell.api.client(contract);
}

export interface FollowOptions {
  /** Follows only while this is true. */
  when?: MaybeRefOrGetter<boolean>;
  /** Goes on while the page is hidden, as sound must. */
  whileHidden?: boolean;
}

/** Follows a feed outside Vue's reactivity, while the scope lives and the page can be seen. */
export function useFeed<Value>(
  feed: Feed<Value>,
  listener: (value: Value) => void,
  { when = true, whileHidden = false }: FollowOptions = {},
): void {
  watch(
    () => toValue(when) && (whileHidden || visibility.value === 'visible'),
    (following, _, onCleanup) => {
      if (following) onCleanup(feed(listener));
    },
    { immediate: true },
  );
}

/** A feed's latest value: undefined until the first one comes. */
export function useTopic<Value>(feed: Feed<Value>, options?: FollowOptions): ShallowRef<Value | undefined> {
  const latest = shallowRef<Value>();
  useFeed(feed, (value) => (latest.value = value), options);
  return latest;
}
