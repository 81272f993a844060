// Properties, statistics and sizes.
#include "connection.h"
#include "exports.h"

namespace moraine {
namespace {

Napi::Value Property(const Call& call) {
  const auto family = FamilyOf(call);
  std::string value;
  if (!family->db->GetProperty(family->handle, ToText(call[2]), &value)) return call.Env().Undefined();
  return Napi::String::New(call.Env(), value);
}

// On the pool, because some of these walk the whole block cache.
Napi::Value MapProperty(const Call& call) {
  const std::string name = ToText(call[2]);
  return Connection::Of(call).Run(call, Lane::kRead, [family = FamilyOf(call), name](Store& store) -> Finish {
    std::map<std::string, std::string> values;
    if (!store.db().GetMapProperty(family->handle, name, &values)) throw Failure{"NotSupported", "no property " + name};
    return [values](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      for (const auto& [key, value] : values) result.Set(key, value);
      return result;
    };
  });
}

Napi::Value ReadStatistics(const Call& call) {
  const Napi::Env env = call.Env();
  rocksdb::Statistics* statistics = Connection::Of(call).store().statistics();
  if (!statistics) return env.Undefined();
  Napi::Object tickers = Napi::Object::New(env), histograms = Napi::Object::New(env), result = Napi::Object::New(env);
  for (const auto& [ticker, name] : rocksdb::TickersNameMap) {
    tickers.Set(name, double(statistics->getTickerCount(ticker)));
  }
  for (const auto& [histogram, name] : rocksdb::HistogramsNameMap) {
    rocksdb::HistogramData data;
    statistics->histogramData(histogram, &data);
    const std::pair<const char*, double> fields[] = {
        {"count", data.count},   {"sum", data.sum},          {"mean", data.average},     {"max", data.max},
        {"median", data.median}, {"p95", data.percentile95}, {"p99", data.percentile99}};
    Napi::Object summary = Napi::Object::New(env);
    for (const auto& [field, value] : fields) summary.Set(field, value);
    histograms.Set(name, summary);
  }
  result.Set("tickers", tickers);
  result.Set("histograms", histograms);
  return result;
}

Napi::Value CacheState(const Call& call) { return Connection::Of(call).store().rows().cache().State(call.Env()); }

Napi::Value ApproximateSize(const Call& call) {
  const std::string from = ToBytes(call[2]).ToString(), to = ToBytes(call[3]).ToString();
  return Connection::Of(call).Run(call, Lane::kRead, [family = FamilyOf(call), from, to](Store& store) -> Finish {
    rocksdb::SizeApproximationOptions options;
    options.include_memtables = true;
    const rocksdb::Range range(from, to);
    uint64_t size = 0;
    Check(store.db().GetApproximateSizes(options, family->handle, &range, 1, &size));
    return [size](Napi::Env env) { return Napi::Number::New(env, double(size)); };
  });
}

}  // namespace

void ExportInsight(Napi::Object exports) {
  Export(exports, "property", Property);
  Export(exports, "mapProperty", MapProperty);
  Export(exports, "statistics", ReadStatistics);
  Export(exports, "cacheState", CacheState);
  Export(exports, "approximateSize", ApproximateSize);
}

}  // namespace moraine
