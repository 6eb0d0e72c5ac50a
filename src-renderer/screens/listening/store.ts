import { defineStore } from 'pinia';
import { listeningContract } from '../../../src-main/api/contract/listening';
import { useApi, useTopic } from '../../composables/api';

export const useListeningStore = defineStore('listening', () => {
  const { topics } = useApi(listeningContract);
  return { state: useTopic(topics.state, { whileHidden: true }), controls: useTopic(topics.controls) };
});
