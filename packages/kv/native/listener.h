// Passes RocksDB's events to JavaScript, without waiting for it.
#pragma once

#include <rocksdb/listener.h>

#include "bridge.h"

namespace moraine {

std::shared_ptr<rocksdb::EventListener> NewListener(std::shared_ptr<Bridge> bridge);

}  // namespace moraine
