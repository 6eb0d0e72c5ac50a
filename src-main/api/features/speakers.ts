import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { speakersContract } from '../contract/speakers';

const feature: Feature = ({ engine }) => forward(speakersContract, engine);

export default feature;
