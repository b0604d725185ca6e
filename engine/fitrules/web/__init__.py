"""The workbench in the browser and the HTTP API: front ends that know no model."""
