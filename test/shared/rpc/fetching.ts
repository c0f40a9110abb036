import { managementDefinition } from '../../../shared/management/messages.ts';

const { requestSerialize, requestDeserialize } = managementDefinition().Upload;

/** A service that answers one chunk with a stream of them. */
export const FETCHING = {
  Fetch: {
    path: '/test.Fetching/Fetch',
    requestStream: false,
    responseStream: true,
    requestSerialize,
    requestDeserialize,
    responseSerialize: requestSerialize,
    responseDeserialize: requestDeserialize,
  },
};
