// @ts-check
"use strict";

/**
 * Shows a trace one step at a time. Without scripts the page lists all the steps.
 * @param {HTMLElement} trace
 * @returns {void}
 */
function stepThrough(trace) {
  const steps = /** @type {HTMLElement[]} */ (Array.from(trace.querySelectorAll(".step")));
  const controls = /** @type {HTMLElement} */ (trace.querySelector(".controls"));
  const slider = /** @type {HTMLInputElement} */ (controls.querySelector("input"));
  const place = /** @type {HTMLOutputElement} */ (controls.querySelector("output"));
  const [previous, next] = Array.from(controls.querySelectorAll("button"));

  /**
   * @param {number} wanted an index into `steps`; one out of range gives the nearest
   * @returns {void}
   */
  function show(wanted) {
    const index = Math.max(0, Math.min(wanted, steps.length - 1));
    steps.forEach((step, i) => { step.hidden = i !== index; });
    slider.valueAsNumber = index;
    place.value = steps[index].dataset.place ?? "";
    previous.disabled = index === 0;
    next.disabled = index === steps.length - 1;
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {void}
   */
  function followArrowKey(event) {
    // The slider moves by itself, and the browser keeps its shortcuts.
    if (event.target === slider || event.altKey || event.ctrlKey || event.metaKey) return;
    // The keys move the trace that has the focus, or else the page's own.
    const focused = event.target instanceof Element ? event.target.closest(".stepper") : null;
    if (focused ? focused !== trace : trace.id !== "stepper") return;
    if (event.key === "ArrowLeft") show(slider.valueAsNumber - 1);
    if (event.key === "ArrowRight") show(slider.valueAsNumber + 1);
  }

  slider.max = String(steps.length - 1);
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  previous.addEventListener("click", () => show(slider.valueAsNumber - 1));
  next.addEventListener("click", () => show(slider.valueAsNumber + 1));
  document.addEventListener("keydown", followArrowKey);
  trace.classList.add("stepping");
  controls.hidden = false;
  show(0);
}

for (const trace of document.querySelectorAll(".stepper")) stepThrough(/** @type {HTMLElement} */ (trace));
