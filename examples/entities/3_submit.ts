import { sensor } from "./2_register.ts";
import { registry } from "./registry.ts";

const claim = await sensor.signClaim({ temperature: 21.5 });
const { position } = await registry.submit(claim);
const { credentialSubject } = await registry.fetchClaim(claim.id);
console.log(`Entry ${position} says that it is ${credentialSubject.temperature} °C`);
