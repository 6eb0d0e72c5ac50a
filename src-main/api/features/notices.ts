import { implement } from '../../rpc/service';
import type { Feature } from '../app-context';
import { noticesContract } from '../contract/notices';

const feature: Feature = ({ notices }) =>
  implement(noticesContract, {
    calls: { dismiss: ({ id }) => notices.dismiss(id) },
    topics: { list: notices.list.feed },
  });

export default feature;
