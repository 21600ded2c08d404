import { type Entity, openEntity } from "@parsimony/core";
import { registry } from "./registry.ts";

export const sensor: Entity = await openEntity({
  attributes: { name: "Temperature Sensor", manufacturer: "Example Instruments", model: "T-100" },
});
await registry.register(sensor);
console.log(`Registered ${sensor.did}`);
