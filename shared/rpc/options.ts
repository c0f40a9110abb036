import type { ChannelOptions } from '@grpc/grpc-js';

/** The largest message, in bytes, between two ends that have logged in. */
export const MESSAGE_LIMIT = 64 * 1024 * 1024;

/** The largest message that a stranger may send. */
export const LOGIN_MESSAGE_LIMIT = 4096;

const BOTH_ENDS: ChannelOptions = {
  'grpc.max_send_message_length': MESSAGE_LIMIT,
  'grpc.enable_channelz': 0,
};

/**
 * A controller sends no gRPC pings: they would end a host's link sooner than its own heartbeat may be
 * set to. TCP's keepalive finds the other clients that have vanished.
 */
export const SERVER_OPTIONS: Readonly<ChannelOptions> = {
  ...BOTH_ENDS,
  'grpc.max_receive_message_length': LOGIN_MESSAGE_LIMIT,
  'grpc.max_concurrent_streams': 256,
};

/** For a client that has no heartbeat of its own. */
export const KEEPALIVE_OPTIONS: Readonly<ChannelOptions> = {
  'grpc.keepalive_time_ms': 10_000,
  'grpc.keepalive_timeout_ms': 20_000,
  'grpc.keepalive_permit_without_calls': 1,
};

export const CHANNEL_OPTIONS: Readonly<ChannelOptions> = {
  ...BOTH_ENDS,
  'grpc.max_receive_message_length': MESSAGE_LIMIT,
  'grpc.max_reconnect_backoff_ms': 5000,
  // A retry would repeat an operation, and holds every message of a stream in memory to do so.
  'grpc.enable_retries': 0,
  // A login belongs to one connection, which no other client of this process may share.
  'grpc.use_local_subchannel_pool': 1,
  // By default a channel hangs up after 30 idle minutes, and the login would go with it.
  'grpc.client_idle_timeout_ms': 2 ** 31 - 1,
  'grpc.enable_http_proxy': 0,
  // Spares a DNS query for TXT records before each connection.
  'grpc.service_config_disable_resolution': 1,
  'grpc-node.flow_control_window': 1024 * 1024,
};
