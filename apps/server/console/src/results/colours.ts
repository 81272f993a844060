/** Mid tones that stand out on both the light and the dark surface, since a canvas cannot follow the theme. */
export const COLOURS = ['#12a0b0', '#e0792b', '#8670e8', '#4aa552', '#e0568f', '#3f86ea', '#b8931a', '#8b8f9b'];
